\ Two plants make three products over six weeks.
\
\ make_P_F_W   units of product P made at plant F in week W: zero, or at least a minimum lot,
\              with no upper bound of its own
\ run_P_F_W    1 if that line runs, which costs a set-up and takes 10 of the plant's hours
\ stock_P_W    units held at the end of the week
\ short_P_W    demand that is not met

Minimize
 cost:
  + 42 make_bikes_north_1 + 900 run_bikes_north_1 + 44 make_bikes_south_1 + 750 run_bikes_south_1
  + 1.5 stock_bikes_1 + 168 short_bikes_1
  + 42 make_bikes_north_2 + 900 run_bikes_north_2 + 44 make_bikes_south_2 + 750 run_bikes_south_2
  + 1.5 stock_bikes_2 + 168 short_bikes_2
  + 42 make_bikes_north_3 + 900 run_bikes_north_3 + 44 make_bikes_south_3 + 750 run_bikes_south_3
  + 1.5 stock_bikes_3 + 168 short_bikes_3
  + 42 make_bikes_north_4 + 900 run_bikes_north_4 + 44 make_bikes_south_4 + 750 run_bikes_south_4
  + 1.5 stock_bikes_4 + 168 short_bikes_4
  + 42 make_bikes_north_5 + 900 run_bikes_north_5 + 44 make_bikes_south_5 + 750 run_bikes_south_5
  + 1.5 stock_bikes_5 + 168 short_bikes_5
  + 42 make_bikes_north_6 + 900 run_bikes_north_6 + 44 make_bikes_south_6 + 750 run_bikes_south_6
  + 1.5 stock_bikes_6 + 168 short_bikes_6
  + 30 make_scooters_north_1 + 700 run_scooters_north_1 + 32 make_scooters_south_1 + 550 run_scooters_south_1
  + 1 stock_scooters_1 + 120 short_scooters_1
  + 30 make_scooters_north_2 + 700 run_scooters_north_2 + 32 make_scooters_south_2 + 550 run_scooters_south_2
  + 1 stock_scooters_2 + 120 short_scooters_2
  + 30 make_scooters_north_3 + 700 run_scooters_north_3 + 32 make_scooters_south_3 + 550 run_scooters_south_3
  + 1 stock_scooters_3 + 120 short_scooters_3
  + 30 make_scooters_north_4 + 700 run_scooters_north_4 + 32 make_scooters_south_4 + 550 run_scooters_south_4
  + 1 stock_scooters_4 + 120 short_scooters_4
  + 30 make_scooters_north_5 + 700 run_scooters_north_5 + 32 make_scooters_south_5 + 550 run_scooters_south_5
  + 1 stock_scooters_5 + 120 short_scooters_5
  + 30 make_scooters_north_6 + 700 run_scooters_north_6 + 32 make_scooters_south_6 + 550 run_scooters_south_6
  + 1 stock_scooters_6 + 120 short_scooters_6
  + 25 make_trailers_north_1 + 500 run_trailers_north_1 + 27 make_trailers_south_1 + 350 run_trailers_south_1
  + 2 stock_trailers_1 + 100 short_trailers_1
  + 25 make_trailers_north_2 + 500 run_trailers_north_2 + 27 make_trailers_south_2 + 350 run_trailers_south_2
  + 2 stock_trailers_2 + 100 short_trailers_2
  + 25 make_trailers_north_3 + 500 run_trailers_north_3 + 27 make_trailers_south_3 + 350 run_trailers_south_3
  + 2 stock_trailers_3 + 100 short_trailers_3
  + 25 make_trailers_north_4 + 500 run_trailers_north_4 + 27 make_trailers_south_4 + 350 run_trailers_south_4
  + 2 stock_trailers_4 + 100 short_trailers_4
  + 25 make_trailers_north_5 + 500 run_trailers_north_5 + 27 make_trailers_south_5 + 350 run_trailers_south_5
  + 2 stock_trailers_5 + 100 short_trailers_5
  + 25 make_trailers_north_6 + 500 run_trailers_north_6 + 27 make_trailers_south_6 + 350 run_trailers_south_6
  + 2 stock_trailers_6 + 100 short_trailers_6

Subject To
\ Last week's stock and this week's output meet the demand.
 demand_bikes_1: make_bikes_north_1 + make_bikes_south_1 + short_bikes_1 - stock_bikes_1 = 95
 demand_bikes_2: stock_bikes_1 + make_bikes_north_2 + make_bikes_south_2 + short_bikes_2 - stock_bikes_2 = 120
 demand_bikes_3: stock_bikes_2 + make_bikes_north_3 + make_bikes_south_3 + short_bikes_3 - stock_bikes_3 = 115
 demand_bikes_4: stock_bikes_3 + make_bikes_north_4 + make_bikes_south_4 + short_bikes_4 - stock_bikes_4 = 75
 demand_bikes_5: stock_bikes_4 + make_bikes_north_5 + make_bikes_south_5 + short_bikes_5 - stock_bikes_5 = 120
 demand_bikes_6: stock_bikes_5 + make_bikes_north_6 + make_bikes_south_6 + short_bikes_6 - stock_bikes_6 = 125
 demand_scooters_1: make_scooters_north_1 + make_scooters_south_1 + short_scooters_1 - stock_scooters_1 = 125
 demand_scooters_2: stock_scooters_1 + make_scooters_north_2 + make_scooters_south_2 + short_scooters_2 - stock_scooters_2 = 25
 demand_scooters_3: stock_scooters_2 + make_scooters_north_3 + make_scooters_south_3 + short_scooters_3 - stock_scooters_3 = 65
 demand_scooters_4: stock_scooters_3 + make_scooters_north_4 + make_scooters_south_4 + short_scooters_4 - stock_scooters_4 = 85
 demand_scooters_5: stock_scooters_4 + make_scooters_north_5 + make_scooters_south_5 + short_scooters_5 - stock_scooters_5 = 50
 demand_scooters_6: stock_scooters_5 + make_scooters_north_6 + make_scooters_south_6 + short_scooters_6 - stock_scooters_6 = 60
 demand_trailers_1: make_trailers_north_1 + make_trailers_south_1 + short_trailers_1 - stock_trailers_1 = 85
 demand_trailers_2: stock_trailers_1 + make_trailers_north_2 + make_trailers_south_2 + short_trailers_2 - stock_trailers_2 = 105
 demand_trailers_3: stock_trailers_2 + make_trailers_north_3 + make_trailers_south_3 + short_trailers_3 - stock_trailers_3 = 80
 demand_trailers_4: stock_trailers_3 + make_trailers_north_4 + make_trailers_south_4 + short_trailers_4 - stock_trailers_4 = 35
 demand_trailers_5: stock_trailers_4 + make_trailers_north_5 + make_trailers_south_5 + short_trailers_5 - stock_trailers_5 = 90
 demand_trailers_6: stock_trailers_5 + make_trailers_north_6 + make_trailers_south_6 + short_trailers_6 - stock_trailers_6 = 115

\ A unit takes an hour.
 hours_north_1: make_bikes_north_1 + make_scooters_north_1 + make_trailers_north_1
   + 10 run_bikes_north_1 + 10 run_scooters_north_1 + 10 run_trailers_north_1 <= 190
 hours_north_2: make_bikes_north_2 + make_scooters_north_2 + make_trailers_north_2
   + 10 run_bikes_north_2 + 10 run_scooters_north_2 + 10 run_trailers_north_2 <= 190
 hours_north_3: make_bikes_north_3 + make_scooters_north_3 + make_trailers_north_3
   + 10 run_bikes_north_3 + 10 run_scooters_north_3 + 10 run_trailers_north_3 <= 190
 hours_north_4: make_bikes_north_4 + make_scooters_north_4 + make_trailers_north_4
   + 10 run_bikes_north_4 + 10 run_scooters_north_4 + 10 run_trailers_north_4 <= 190
 hours_north_5: make_bikes_north_5 + make_scooters_north_5 + make_trailers_north_5
   + 10 run_bikes_north_5 + 10 run_scooters_north_5 + 10 run_trailers_north_5 <= 190
 hours_north_6: make_bikes_north_6 + make_scooters_north_6 + make_trailers_north_6
   + 10 run_bikes_north_6 + 10 run_scooters_north_6 + 10 run_trailers_north_6 <= 190
 hours_south_1: make_bikes_south_1 + make_scooters_south_1 + make_trailers_south_1
   + 10 run_bikes_south_1 + 10 run_scooters_south_1 + 10 run_trailers_south_1 <= 150
 hours_south_2: make_bikes_south_2 + make_scooters_south_2 + make_trailers_south_2
   + 10 run_bikes_south_2 + 10 run_scooters_south_2 + 10 run_trailers_south_2 <= 150
 hours_south_3: make_bikes_south_3 + make_scooters_south_3 + make_trailers_south_3
   + 10 run_bikes_south_3 + 10 run_scooters_south_3 + 10 run_trailers_south_3 <= 150
 hours_south_4: make_bikes_south_4 + make_scooters_south_4 + make_trailers_south_4
   + 10 run_bikes_south_4 + 10 run_scooters_south_4 + 10 run_trailers_south_4 <= 150
 hours_south_5: make_bikes_south_5 + make_scooters_south_5 + make_trailers_south_5
   + 10 run_bikes_south_5 + 10 run_scooters_south_5 + 10 run_trailers_south_5 <= 150
 hours_south_6: make_bikes_south_6 + make_scooters_south_6 + make_trailers_south_6
   + 10 run_bikes_south_6 + 10 run_scooters_south_6 + 10 run_trailers_south_6 <= 150

\ A line makes nothing, or at least its minimum lot.
 idle_bikes_north_1: run_bikes_north_1 = 0 -> make_bikes_north_1 <= 0
 lot_bikes_north_1: make_bikes_north_1 - 60 run_bikes_north_1 >= 0
 idle_bikes_north_2: run_bikes_north_2 = 0 -> make_bikes_north_2 <= 0
 lot_bikes_north_2: make_bikes_north_2 - 60 run_bikes_north_2 >= 0
 idle_bikes_north_3: run_bikes_north_3 = 0 -> make_bikes_north_3 <= 0
 lot_bikes_north_3: make_bikes_north_3 - 60 run_bikes_north_3 >= 0
 idle_bikes_north_4: run_bikes_north_4 = 0 -> make_bikes_north_4 <= 0
 lot_bikes_north_4: make_bikes_north_4 - 60 run_bikes_north_4 >= 0
 idle_bikes_north_5: run_bikes_north_5 = 0 -> make_bikes_north_5 <= 0
 lot_bikes_north_5: make_bikes_north_5 - 60 run_bikes_north_5 >= 0
 idle_bikes_north_6: run_bikes_north_6 = 0 -> make_bikes_north_6 <= 0
 lot_bikes_north_6: make_bikes_north_6 - 60 run_bikes_north_6 >= 0
 idle_bikes_south_1: run_bikes_south_1 = 0 -> make_bikes_south_1 <= 0
 lot_bikes_south_1: make_bikes_south_1 - 60 run_bikes_south_1 >= 0
 idle_bikes_south_2: run_bikes_south_2 = 0 -> make_bikes_south_2 <= 0
 lot_bikes_south_2: make_bikes_south_2 - 60 run_bikes_south_2 >= 0
 idle_bikes_south_3: run_bikes_south_3 = 0 -> make_bikes_south_3 <= 0
 lot_bikes_south_3: make_bikes_south_3 - 60 run_bikes_south_3 >= 0
 idle_bikes_south_4: run_bikes_south_4 = 0 -> make_bikes_south_4 <= 0
 lot_bikes_south_4: make_bikes_south_4 - 60 run_bikes_south_4 >= 0
 idle_bikes_south_5: run_bikes_south_5 = 0 -> make_bikes_south_5 <= 0
 lot_bikes_south_5: make_bikes_south_5 - 60 run_bikes_south_5 >= 0
 idle_bikes_south_6: run_bikes_south_6 = 0 -> make_bikes_south_6 <= 0
 lot_bikes_south_6: make_bikes_south_6 - 60 run_bikes_south_6 >= 0
 idle_scooters_north_1: run_scooters_north_1 = 0 -> make_scooters_north_1 <= 0
 lot_scooters_north_1: make_scooters_north_1 - 80 run_scooters_north_1 >= 0
 idle_scooters_north_2: run_scooters_north_2 = 0 -> make_scooters_north_2 <= 0
 lot_scooters_north_2: make_scooters_north_2 - 80 run_scooters_north_2 >= 0
 idle_scooters_north_3: run_scooters_north_3 = 0 -> make_scooters_north_3 <= 0
 lot_scooters_north_3: make_scooters_north_3 - 80 run_scooters_north_3 >= 0
 idle_scooters_north_4: run_scooters_north_4 = 0 -> make_scooters_north_4 <= 0
 lot_scooters_north_4: make_scooters_north_4 - 80 run_scooters_north_4 >= 0
 idle_scooters_north_5: run_scooters_north_5 = 0 -> make_scooters_north_5 <= 0
 lot_scooters_north_5: make_scooters_north_5 - 80 run_scooters_north_5 >= 0
 idle_scooters_north_6: run_scooters_north_6 = 0 -> make_scooters_north_6 <= 0
 lot_scooters_north_6: make_scooters_north_6 - 80 run_scooters_north_6 >= 0
 idle_scooters_south_1: run_scooters_south_1 = 0 -> make_scooters_south_1 <= 0
 lot_scooters_south_1: make_scooters_south_1 - 80 run_scooters_south_1 >= 0
 idle_scooters_south_2: run_scooters_south_2 = 0 -> make_scooters_south_2 <= 0
 lot_scooters_south_2: make_scooters_south_2 - 80 run_scooters_south_2 >= 0
 idle_scooters_south_3: run_scooters_south_3 = 0 -> make_scooters_south_3 <= 0
 lot_scooters_south_3: make_scooters_south_3 - 80 run_scooters_south_3 >= 0
 idle_scooters_south_4: run_scooters_south_4 = 0 -> make_scooters_south_4 <= 0
 lot_scooters_south_4: make_scooters_south_4 - 80 run_scooters_south_4 >= 0
 idle_scooters_south_5: run_scooters_south_5 = 0 -> make_scooters_south_5 <= 0
 lot_scooters_south_5: make_scooters_south_5 - 80 run_scooters_south_5 >= 0
 idle_scooters_south_6: run_scooters_south_6 = 0 -> make_scooters_south_6 <= 0
 lot_scooters_south_6: make_scooters_south_6 - 80 run_scooters_south_6 >= 0
 idle_trailers_north_1: run_trailers_north_1 = 0 -> make_trailers_north_1 <= 0
 lot_trailers_north_1: make_trailers_north_1 - 40 run_trailers_north_1 >= 0
 idle_trailers_north_2: run_trailers_north_2 = 0 -> make_trailers_north_2 <= 0
 lot_trailers_north_2: make_trailers_north_2 - 40 run_trailers_north_2 >= 0
 idle_trailers_north_3: run_trailers_north_3 = 0 -> make_trailers_north_3 <= 0
 lot_trailers_north_3: make_trailers_north_3 - 40 run_trailers_north_3 >= 0
 idle_trailers_north_4: run_trailers_north_4 = 0 -> make_trailers_north_4 <= 0
 lot_trailers_north_4: make_trailers_north_4 - 40 run_trailers_north_4 >= 0
 idle_trailers_north_5: run_trailers_north_5 = 0 -> make_trailers_north_5 <= 0
 lot_trailers_north_5: make_trailers_north_5 - 40 run_trailers_north_5 >= 0
 idle_trailers_north_6: run_trailers_north_6 = 0 -> make_trailers_north_6 <= 0
 lot_trailers_north_6: make_trailers_north_6 - 40 run_trailers_north_6 >= 0
 idle_trailers_south_1: run_trailers_south_1 = 0 -> make_trailers_south_1 <= 0
 lot_trailers_south_1: make_trailers_south_1 - 40 run_trailers_south_1 >= 0
 idle_trailers_south_2: run_trailers_south_2 = 0 -> make_trailers_south_2 <= 0
 lot_trailers_south_2: make_trailers_south_2 - 40 run_trailers_south_2 >= 0
 idle_trailers_south_3: run_trailers_south_3 = 0 -> make_trailers_south_3 <= 0
 lot_trailers_south_3: make_trailers_south_3 - 40 run_trailers_south_3 >= 0
 idle_trailers_south_4: run_trailers_south_4 = 0 -> make_trailers_south_4 <= 0
 lot_trailers_south_4: make_trailers_south_4 - 40 run_trailers_south_4 >= 0
 idle_trailers_south_5: run_trailers_south_5 = 0 -> make_trailers_south_5 <= 0
 lot_trailers_south_5: make_trailers_south_5 - 40 run_trailers_south_5 >= 0
 idle_trailers_south_6: run_trailers_south_6 = 0 -> make_trailers_south_6 <= 0
 lot_trailers_south_6: make_trailers_south_6 - 40 run_trailers_south_6 >= 0

Binaries
 run_bikes_north_1 run_bikes_north_2 run_bikes_north_3
 run_bikes_north_4 run_bikes_north_5 run_bikes_north_6
 run_bikes_south_1 run_bikes_south_2 run_bikes_south_3
 run_bikes_south_4 run_bikes_south_5 run_bikes_south_6
 run_scooters_north_1 run_scooters_north_2 run_scooters_north_3
 run_scooters_north_4 run_scooters_north_5 run_scooters_north_6
 run_scooters_south_1 run_scooters_south_2 run_scooters_south_3
 run_scooters_south_4 run_scooters_south_5 run_scooters_south_6
 run_trailers_north_1 run_trailers_north_2 run_trailers_north_3
 run_trailers_north_4 run_trailers_north_5 run_trailers_north_6
 run_trailers_south_1 run_trailers_south_2 run_trailers_south_3
 run_trailers_south_4 run_trailers_south_5 run_trailers_south_6
End
