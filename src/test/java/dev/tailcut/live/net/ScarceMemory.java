package dev.tailcut.live.net;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufAllocator;

/**
 * Lowers the process's limit on buffers for a test. It also has the allocator hold that much, as it may after an
 * earlier crowd, so that what other tests have left there makes no difference.
 */
public final class ScarceMemory implements AutoCloseable {
    private final long usual = BufferMemory.limitBytes();
    private final ByteBuf ballast;
    private boolean closed;

    public ScarceMemory(int bytes) {
        ballast = ByteBufAllocator.DEFAULT.directBuffer(bytes);
        BufferMemory.limitTo(bytes);
    }

    public static long chargedBytes() {
        return BufferMemory.chargedBytes();
    }

    @Override
    public void close() {
        if (!closed) {
            closed = true;
            BufferMemory.limitTo(usual);
            ballast.release();
        }
    }
}
