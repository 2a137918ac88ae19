"""Which frames a model allows. Shared axes and a common unit are the world's own."""

from lumiswarm.world.model.assumptions import Model
from lumiswarm.world.plane.frame import Frame


def misfit(model: Model, frame: Frame) -> str | None:
    """What the model needs of a frame, if this one does not have it."""
    if model.axes != "none" and (frame.b or frame.a < 0):
        return f'axes="{model.axes}" needs b = 0 and a > 0'
    if model.axes == "both" and frame.mirrored:
        return 'axes="both" needs a frame that is not mirrored'
    if model.common_unit and frame.squared_scale != 1:
        return "common_unit needs a² + b² = 1"
    return None


def fitted(model: Model, drawn: Frame) -> Frame:
    """A frame that was drawn freely, as the model allows it. Where a rule may need a length itself
    and not only its square, the frame's scale is made rational."""
    if not (model.fixes_scale or model.fixes_rotation or model.lights == "internal"):
        return drawn
    a, b = drawn.a, drawn.b
    scale = 1 if model.common_unit else max(abs(a), abs(b))
    if model.fixes_rotation:
        return Frame(scale, 0, drawn.mirrored and model.axes == "one")
    scale /= drawn.squared_scale  # (a + bi)² is |a + bi|² long, which is rational
    return Frame((a * a - b * b) * scale, 2 * a * b * scale, drawn.mirrored)
