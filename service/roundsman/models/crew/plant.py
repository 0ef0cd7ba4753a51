"""The former home of `models/plant/`, until its readers import from there."""

from roundsman.models.plant.checks import check_all_work_can_be_done
from roundsman.models.plant.form import Group, Mode, PlannedJob, Plant

__all__ = ["Group", "Mode", "PlannedJob", "Plant", "check_all_work_can_be_done"]
