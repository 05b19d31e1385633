//! Image inpainting.
