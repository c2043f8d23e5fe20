"""pyRiemann's minimum distance to mean, as a decoder."""

from pyriemann.classification import MDM

import bcigui

decoder = bcigui.estimator_decoder(MDM, input="covariances")
