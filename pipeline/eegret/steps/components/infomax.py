from eegret.arrays import FloatArray
from eegret.numerics.ica import Unmixing, infomax
from eegret.steps.components.fitting import Ica


class Infomax(Ica):
    """EEGLAB's default ICA. Picard finds the same components sooner."""

    name = "infomax"
    title = "Fit components (Infomax)"
    citation = "Bell and Sejnowski (1995); Lee et al. (1999)"

    extended: bool = True
    """Also separate sources with light tails, such as mains."""

    def describe(self) -> str:
        return f"{self.data} were decomposed by {'extended ' * self.extended}Infomax."

    def fit(self, white: FloatArray) -> Unmixing:
        return infomax(white, **self.model_dump(include={"extended", "max_iterations", "seed"}))
