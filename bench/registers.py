"""What each CUDA kernel needs, by NVRTC's report. It takes CuPy, but no GPU."""

from bench.setting import Setting
from gpudive._kernels.cuda import compiler


def run(setting: Setting) -> None:
    try:
        rows = [
            {"kernel": name, "architecture": f"sm_{architecture}"} | needs._asdict()
            for entry in compiler.ENTRIES
            for architecture in (80, 90)
            for name, needs in compiler.compile_for(architecture, entry).items()
        ]
    except ImportError:
        print("The kernels are not compiled: that needs the extra cuda12 or cuda13")
        return
    setting.table("registers", rows)
