"""The public Python API: the formulas of Resurs, on NumPy arrays, with no store, clock or settings.

Import from the module that you need. Each gives its equations, source and limits, and examples that run.

    Wall and metal    strength        the safety factor, the probability of no failure, the projected γ-life
                      trends          lines and parabolas through surveys, and when they meet
                      rates           a linear rate, and whether it stands out from the noise
                      thinning        a point's long-term and short-term rates, and its life
                      wall_forecast   the forecast of a wall's thickness, from surveys and sensors alike
                      wall_readings   the readings that it takes
                      wall_filter     its Kalman filter of thickness and rate
                      wall_errors     each gauge's error, learned from its readings
                      wall_suspects   readings that are in doubt
                      wall_outliers   readings far above the rest of their survey, which must not lower P
                      wall_life       when a wall reaches its minimum, as a chance and as quantiles
                      wall_customary  the customary rates, and whether their loss is beyond doubt
                      ultrasonic      corrections for temperature and sound velocity
                      required_wall   the walls and floors of four design codes
                      metal_loss      the burst and safe pressure of a thinned area
    Cracks            fracture        stress intensity, critical length and Paris cycles
                      brown           Brown's smoothing, for uneven dates
                      growth          the Paris law fitted to a crack's own readings, which `tracks` prepares
                      sister_curves   what cracks that grew further say of the path ahead
                      slow_growth     how fast a crack may grow while its readings do not show it
                      cycle_counts    the cycles of a counter that may have been reset
                      surface_cracks  a surface crack's stress intensity and reference stress
                      failure_assessment  the failure assessment diagram, and the failure pressure
                      surface_growth  growth in depth and length, and leak-before-break
                      growth_geometry how K rises as a crack grows
                      growth_laws     the family of laws, and how well each fits a track
                      growth_noise    a gauge's error, learned from a crack's readings
                      rainflow        the cycles in a record of pressure
    Fleets            lifetimes       a censored sample, which the next three take
                      survival        the Kaplan-Meier curve and the mean life, with bounds
                      gamma_life      the γ-life, and the lives that are left at an age
                      limited_tests   the lives from a test that was stopped early
                      life_sample     a sample with failures that were found at inspections
                      life_curves     its survival curves and their bounds
                      weibull         the Weibull fit with likelihood-ratio bounds, on `weibull_likelihood`
                      failure_clusters  failures that lie closer together than chance explains
                      fleet_life      the residual life that a fleet's record supports
    Any life          life_quantiles  the chance that it ends by a time, from three of its quantiles
    Life extension    full_life       when the safety factor's trend reaches 1, with bounds
    Design            safety_factors  the probability at a factor, and the factor for a probability
                      sections        the capacity and scatter of a rod, tube or rectangle

Lengths are in mm and stresses in MPa, as the names of the arguments say. NaN means that the data cannot tell,
and inf that a limit is never reached. To work on many series in one call, lay them end to end and divide them
with `segments.Segments`. `arrays` and `curves` are helpers.
"""
