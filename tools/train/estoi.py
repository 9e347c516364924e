"""Predicts intelligibility, from 0 to 1: Jensen and Taal, An Algorithm for Predicting the Intelligibility of Speech
Masked by Modulated Noise Maskers, section II. The signals are mono, at RATE."""
import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

RATE = 10000
FRAME, FFT_SIZE = 256, 512
BANDS, LOWEST_BAND = 15, 150  # thirds of an octave, and Hz
SEGMENT = 30  # frames: 384 ms
SPEECH_RANGE = 1e-4  # 40 dB: frames of the clean speech that are further below its loudest are left out

Array = NDArray[np.float64]


def frames(x: Array) -> Array:
    return sliding_window_view(x, FRAME)[::FRAME // 2] * np.hanning(FRAME + 2)[1:-1]


def segments(windowed: Array) -> Array:
    """The envelopes of the bands as [segment, band, frame], normalised over time and then over the bands."""
    edges = np.rint(LOWEST_BAND * 2**((np.arange(BANDS + 1) - 0.5) / 3) * FFT_SIZE / RATE).astype(int)
    power = np.abs(np.fft.rfft(windowed, FFT_SIZE))**2
    envelopes = np.sqrt(np.add.reduceat(power, edges, axis=1)[:, :BANDS])
    normalised = sliding_window_view(envelopes, SEGMENT, axis=0)
    for axis in (2, 1):
        centred = normalised - normalised.mean(axis, keepdims=True)
        normalised = centred / (np.linalg.norm(centred, axis=axis, keepdims=True) + 1e-20)
    return normalised


def estoi(clean: Array, heard: Array) -> float:
    power = (frames(clean)**2).sum(1)
    spoken = power > SPEECH_RANGE * power.max()
    products = segments(frames(clean)[spoken]) * segments(frames(heard)[spoken])
    return float(products.sum(1).mean())
