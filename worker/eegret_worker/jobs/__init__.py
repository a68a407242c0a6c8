"""One file for each kind of job, named as in `JobKind`. Only a job's own process imports them."""
