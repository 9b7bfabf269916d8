"""``streamlit``, with fewer of the fits that the browser's tests only wait for."""

import gc

from streamlit.web.cli import main

from ridgefusion.figures.borders import STEPS
from ridgefusion.ui import scene
from ridgefusion.validation import plan

if __name__ == "__main__":
    along = scene._along_the_sliders
    scene._along_the_sliders = lambda now: [at for at in along(now) if at in (now, (now[0], STEPS))]
    plan.SMALL_STUDY_REPEATS = 1
    gc.freeze()
    main()
