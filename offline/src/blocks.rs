//! Sound in memory, read in blocks.

/// Short enough to stay in the processor's cache.
const BLOCK_FRAMES: usize = 4096;

/// A `read` closure for channels of one length. It never fails, and each new one starts from the beginning.
pub fn blocks_of<E>(sound: &[impl AsRef<[f32]>]) -> impl FnMut(&mut [Vec<f32>]) -> Result<usize, E> {
    let length = sound.first().map_or(0, |channel| channel.as_ref().len());
    let mut start = 0;
    move |block| {
        let frames = BLOCK_FRAMES.min(length - start);
        for (block, channel) in block.iter_mut().zip(sound) {
            block.clear();
            block.extend_from_slice(&channel.as_ref()[start..start + frames]);
        }
        start += frames;
        Ok(frames)
    }
}
