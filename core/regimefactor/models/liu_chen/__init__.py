"""Liu and Chen (2016): loading spaces from autocovariances, regimes by the Viterbi algorithm."""

from regimefactor.models.liu_chen.model import LiuChen
from regimefactor.models.liu_chen.result import LiuChenResult
from regimefactor.models.liu_chen.spaces import loading_space_distance

__all__ = ["LiuChen", "LiuChenResult", "loading_space_distance"]
