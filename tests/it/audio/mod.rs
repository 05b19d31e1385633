//! Dropouts, clipping and clicks in audio.
