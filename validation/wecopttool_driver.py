"""Run by the Python of WecOptTool's own environment: `wecopttool_driver.py FILE HARMONIC KINEMATICS`.

It finds the best force on one PTO, whose stroke is KINEMATICS (a JSON list) times the dofs, in a regular wave of 1 m at
a harmonic of the file's first frequency. It prints the mean power, and the stroke's cosine and sine parts, as JSON.
"""

import json
import sys

import numpy as np
import wecopttool

path, harmonic, kinematics = sys.argv[1], int(sys.argv[2]), np.array([json.loads(sys.argv[3])], dtype=float)
coefficients = wecopttool.read_netcdf(path)
pto = wecopttool.pto.PTO(1, kinematics, wecopttool.controllers.unstructured_controller())
wec = wecopttool.WEC.from_bem(coefficients, f_add={"pto": pto.force_on_wec})
waves = wecopttool.waves.regular_wave(wec.f1, wec.nfreq, harmonic * wec.f1, 1.0, 0.0, 0.0)
(result,) = wec.solve(
    waves,
    pto.mechanical_average_power,
    2 * wec.nfreq,
    x_wec_0=np.zeros(wec.nstate_wec),
    x_opt_0=np.zeros(2 * wec.nfreq),
    scale_x_opt=1e-5,
    scale_obj=1e-5,
    optim_options={"maxiter": 500, "ftol": 1e-7, "disp": False},
)
if not result.success:
    sys.exit(result.message)
stroke = kinematics @ np.asarray(result.x[: wec.nstate_wec]).reshape(wec.ndof, -1)
print(json.dumps([-float(result.fun), *stroke[0, 2 * harmonic - 1 : 2 * harmonic + 1]]))
