class Devices:
    def __init__(self,*a): self.name="cpu"
    def warn(self): pass
    def equip(self,w): pass
