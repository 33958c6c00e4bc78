"""A double integrator, steered for ever."""

from lemmata import Audit, derive

solution = derive(["dx = v dt", "dv = u dt"], r"\inf_u \int_0^\infty (q x^2 + u^2) ds", assume="q > 0")
paper = Audit("regulator", title="A double integrator, steered for ever", source="Kalman (1960)")
paper.solution(solution)
paper.claim("known", r"u = -\sqrt{q} x - \sqrt{2} q^{1/4} v")
