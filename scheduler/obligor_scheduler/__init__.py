"""Getting jobs done: the job store, the coordinator, the engines and the schedules."""
