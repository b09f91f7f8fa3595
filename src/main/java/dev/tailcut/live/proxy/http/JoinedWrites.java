package dev.tailcut.live.proxy.http;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufAllocator;
import io.netty.buffer.Unpooled;
import org.jspecify.annotations.Nullable;

/**
 * Small pieces of output, copied into one buffer while they wait for a flush. Written one by one, each would take some
 * hundreds of bytes of heap, and pin the buffer that it was read into, for as long as a slow peer left it unsent.
 */
final class JoinedWrites {
    /** Copying a piece up to this size costs less than writing it as a buffer of its own. */
    static final int MAX_PIECE_BYTES = 4096;

    /** A channel counts only what is written to it against its limit, so no more than this waits uncounted. */
    private static final int FULL_BYTES = 8192;

    private @Nullable ByteBuf joined;

    /** The buffer to append to. If there is none yet, it is made with so much room. */
    ByteBuf buffer(ByteBufAllocator allocator, int room) {
        if (joined == null) {
            joined = allocator.ioBuffer(room);
        }
        return joined;
    }

    boolean isEmpty() {
        return joined == null;
    }

    boolean isFull() {
        return joined != null && joined.readableBytes() >= FULL_BYTES;
    }

    /** Hands over what has been joined, with its reference. */
    ByteBuf take() {
        ByteBuf taken = joined == null ? Unpooled.EMPTY_BUFFER : joined;
        joined = null;
        return taken;
    }
}
