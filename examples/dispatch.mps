* One day's dispatch of an island's power grid, in six periods of four hours.
*
* Diesel generators, a gas turbine, a solar farm and a battery meet the demand at the least cost in
* euros. Power is in MW, energy in MWh and carbon dioxide in tonnes. A name ends in the hour at which
* its period starts. The figures are illustrative.
*
*   demand_HH    generation and discharge, less charging, equal the demand
*   battery_HH   the energy stored after the period; 5% is lost each way, and the day repeats
*   reserve_HH   diesel and gas leave 6 of their 46 MW spare
*   emissions    the day's limit on carbon dioxide
NAME          dispatch
ROWS
 N  cost
 E  demand_00
 E  demand_04
 E  demand_08
 E  demand_12
 E  demand_16
 E  demand_20
 E  battery_00
 E  battery_04
 E  battery_08
 E  battery_12
 E  battery_16
 E  battery_20
 L  reserve_00
 L  reserve_04
 L  reserve_08
 L  reserve_12
 L  reserve_16
 L  reserve_20
 L  emissions
COLUMNS
    diesel_00     cost             520    demand_00          1
    diesel_00     reserve_00         1    emissions        2.8
    gas_00        cost             640    demand_00          1
    gas_00        reserve_00         1    emissions        1.8
    solar_00      demand_00          1
    charge_00     demand_00         -1    battery_00      -3.8
    discharge_00  cost              20    demand_00          1
    discharge_00  battery_00      4.21
    stored_00     battery_00         1    battery_04        -1
    diesel_04     cost             520    demand_04          1
    diesel_04     reserve_04         1    emissions        2.8
    gas_04        cost             640    demand_04          1
    gas_04        reserve_04         1    emissions        1.8
    solar_04      demand_04          1
    charge_04     demand_04         -1    battery_04      -3.8
    discharge_04  cost              20    demand_04          1
    discharge_04  battery_04      4.21
    stored_04     battery_04         1    battery_08        -1
    diesel_08     cost             520    demand_08          1
    diesel_08     reserve_08         1    emissions        2.8
    gas_08        cost             640    demand_08          1
    gas_08        reserve_08         1    emissions        1.8
    solar_08      demand_08          1
    charge_08     demand_08         -1    battery_08      -3.8
    discharge_08  cost              20    demand_08          1
    discharge_08  battery_08      4.21
    stored_08     battery_08         1    battery_12        -1
    diesel_12     cost             520    demand_12          1
    diesel_12     reserve_12         1    emissions        2.8
    gas_12        cost             640    demand_12          1
    gas_12        reserve_12         1    emissions        1.8
    solar_12      demand_12          1
    charge_12     demand_12         -1    battery_12      -3.8
    discharge_12  cost              20    demand_12          1
    discharge_12  battery_12      4.21
    stored_12     battery_12         1    battery_16        -1
    diesel_16     cost             520    demand_16          1
    diesel_16     reserve_16         1    emissions        2.8
    gas_16        cost             640    demand_16          1
    gas_16        reserve_16         1    emissions        1.8
    solar_16      demand_16          1
    charge_16     demand_16         -1    battery_16      -3.8
    discharge_16  cost              20    demand_16          1
    discharge_16  battery_16      4.21
    stored_16     battery_16         1    battery_20        -1
    diesel_20     cost             520    demand_20          1
    diesel_20     reserve_20         1    emissions        2.8
    gas_20        cost             640    demand_20          1
    gas_20        reserve_20         1    emissions        1.8
    solar_20      demand_20          1
    charge_20     demand_20         -1    battery_20      -3.8
    discharge_20  cost              20    demand_20          1
    discharge_20  battery_20      4.21
    stored_20     battery_20         1    battery_00        -1
RHS
    rhs           demand_00         21    reserve_00        40
    rhs           demand_04         26    reserve_04        40
    rhs           demand_08         38    reserve_08        40
    rhs           demand_12         41    reserve_12        40
    rhs           demand_16         52    reserve_16        40
    rhs           demand_20         36    reserve_20        40
    rhs           emissions        320
BOUNDS
 UP limit         diesel_00         28
 UP limit         gas_00            18
 UP limit         solar_00           0
 UP limit         charge_00         10
 UP limit         discharge_00      10
 UP limit         stored_00         40
 UP limit         diesel_04         28
 UP limit         gas_04            18
 UP limit         solar_04           3
 UP limit         charge_04         10
 UP limit         discharge_04      10
 UP limit         stored_04         40
 UP limit         diesel_08         28
 UP limit         gas_08            18
 UP limit         solar_08          30
 UP limit         charge_08         10
 UP limit         discharge_08      10
 UP limit         stored_08         40
 UP limit         diesel_12         28
 UP limit         gas_12            18
 UP limit         solar_12          44
 UP limit         charge_12         10
 UP limit         discharge_12      10
 UP limit         stored_12         40
 UP limit         diesel_16         28
 UP limit         gas_16            18
 UP limit         solar_16           9
 UP limit         charge_16         10
 UP limit         discharge_16      10
 UP limit         stored_16         40
 UP limit         diesel_20         28
 UP limit         gas_20            18
 UP limit         solar_20           0
 UP limit         charge_20         10
 UP limit         discharge_20      10
 UP limit         stored_20         40
ENDATA
