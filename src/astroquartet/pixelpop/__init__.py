"""PixelPop (Heinzel, Mould, Álvarez-López and Vitale): a binned merger rate under a CAR prior."""
