"""``streamlit``, with fewer of the fits that the browser's tests only wait for."""

import gc
import time

from streamlit.web.cli import main

from ridgefusion.figures.borders import STEPS
from ridgefusion.jobs.classify import Classify
from ridgefusion.ui import scene
from ridgefusion.validation import plan


def until_stopped(job, request, n_jobs, progress, run=Classify.run):
    """Ridge fusion never ends on the table of trees, so that a test can look while it runs."""
    while request.settings.method == "ridge" and "ash" in request.dataset.classes:
        progress(0, 1)
        time.sleep(0.1)
    return run(job, request, n_jobs, progress)


def both_ends(now, along=scene._along_the_sliders):
    return [notches for notches in along(now) if notches in (now, (now[0], STEPS))]


if __name__ == "__main__":
    Classify.run, scene._along_the_sliders, plan.SMALL_STUDY_REPEATS = until_stopped, both_ends, 1
    gc.freeze()
    main()
