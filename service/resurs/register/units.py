from resurs.units import DURATION_S as DURATION_S
from resurs.units import DURATION_YEARS as DURATION_YEARS
from resurs.units import LENGTH_MM as LENGTH_MM
from resurs.units import SIZE_BYTES as SIZE_BYTES
from resurs.units import STRESS_MPA as STRESS_MPA
from resurs.units import TOUGHNESS_MPA_SQRT_M as TOUGHNESS_MPA_SQRT_M
from resurs.units import Dimension as Dimension
