"""What would follow from an action: it is really run, its audit entries are read, and it is rolled back."""

from assessments.preview.running import Outcome, asking, confirm, of, run
from assessments.preview.summary import Consequence, Consequences, Kind

__all__ = ["Consequence", "Consequences", "Kind", "Outcome", "asking", "confirm", "of", "run"]
