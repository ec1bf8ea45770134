"""A Matplotlib figure for notebooks. Importing Matplotlib is slow, so import this only to draw."""

import io

import matplotlib.figure


class Canvas(matplotlib.figure.Figure):
    """A figure that a notebook shows even if pyplot was never imported."""

    def _repr_png_(self) -> bytes:
        image = io.BytesIO()
        self.savefig(image, format="png")
        return image.getvalue()
