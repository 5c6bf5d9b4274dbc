"""The stages that check a job before anything is fitted."""
