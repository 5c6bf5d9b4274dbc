"""Drawing scenarios in rounds, until every figure is as precise as the job asks."""
