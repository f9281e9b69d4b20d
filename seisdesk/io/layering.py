"""Building a velocity model as its file is read, so that a bad layer is blamed on its line."""

from collections.abc import Sequence

from seisdesk.io.input_file import InputFile
from seisdesk.model.errors import InputError
from seisdesk.model.velocity import MODEL_BOTTOM_KM, Layer, VelocityModel

USUAL_VP_VS = 1.73
_THINNEST_KM = 0.02  # programs that allow no steps write them as layers thinner than this
Node = tuple[float, float, float]  # depth, Vp and Vs


class Layering:
    def __init__(self, file: InputFile, vp_vs: float | None = None) -> None:
        self._file, self._vp_vs = file, vp_vs
        self.layers: list[Layer] = []

    def _ratio(self) -> float:
        if self._vp_vs:
            return self._vp_vs
        ratio = float(self._file.answer("vp-vs") or USUAL_VP_VS)
        self._file.assume(f"the model has no Vs, so Vp/Vs is {ratio:g}")
        return ratio

    def add(self, depth_km: float, vp: float, vs: float = 0, vp_gradient: float = 0, vs_gradient: float = 0) -> None:
        """Without Vs, the ratio gives it."""
        if vs <= 0:
            vs, vs_gradient = vp / self._ratio(), vp_gradient / self._ratio()
        layer = Layer(depth_km, vp, vs, vp_gradient, vs_gradient)
        if self.layers:
            self.layers[-1].check_above(layer)
        self.layers.append(layer)

    def add_nodes(self, nodes: Sequence[Node]) -> None:
        """Velocities run straight from node to node, and stay as they are below the last."""
        for (top, vp, vs), (bottom, vp_below, vs_below) in zip(
            nodes, [*nodes[1:], (MODEL_BOTTOM_KM, *nodes[-1][1:])], strict=True
        ):
            if bottom < top < MODEL_BOTTOM_KM:
                raise InputError(f"depths must not decrease, but {bottom:g} km follows {top:g} km")
            if (thickness := bottom - top) >= _THINNEST_KM and top < MODEL_BOTTOM_KM:
                self.add(top, vp, vs, (vp_below - vp) / thickness, (vs_below - vs) / thickness)

    def finish(self, moho_km: float | None = None, flat_earth: bool = True) -> None:
        if flat_earth:
            self._file.assume("the model is for a flat earth, as in the program that the file is for")
        model = VelocityModel(tuple(self.layers), self._file.path.stem, moho_km=moho_km, flat_earth=flat_earth)
        self._file.contents.models.append(model)
