package dev.tailcut.live.net;

import io.netty.buffer.ByteBufAllocator;
import io.netty.buffer.ByteBufAllocatorMetricProvider;

/** The memory outside the heap that holds the sockets' buffers. */
public final class DirectMemory {
    private DirectMemory() {}

    /** The bytes that Netty's allocator holds, whether or not the JVM counts them among its direct buffers. */
    public static long usedBytes() {
        return ByteBufAllocator.DEFAULT instanceof ByteBufAllocatorMetricProvider allocator
                ? allocator.metric().usedDirectMemory()
                : 0;
    }
}
