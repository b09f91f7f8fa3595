package dev.tailcut.live.net;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufAllocator;
import io.netty.channel.Channel;
import io.netty.channel.RecvByteBufAllocator;
import io.netty.util.UncheckedBooleanSupplier;

/** Under {@link Pressure}, gives a socket one small read in each round of its loop. The rest waits in the kernel. */
@SuppressWarnings("deprecation") // Netty has no other name for the type that sizes reads.
public final class ShortReads extends RecvByteBufAllocator.DelegatingHandle
        implements RecvByteBufAllocator.ExtendedHandle {
    private final Backlog backlog;
    private Pressure pressure = Pressure.NONE;

    private ShortReads(RecvByteBufAllocator.Handle usual, Backlog backlog) {
        super(usual);
        this.backlog = backlog;
    }

    /** It must be called before the socket is first read, and after its usual size of reads has been set. */
    public static void applyTo(Channel socket, Backlog backlog) {
        RecvByteBufAllocator usual = socket.config().getRecvByteBufAllocator();
        socket.config().setRecvByteBufAllocator(() -> new ShortReads(usual.newHandle(), backlog));
    }

    @Override
    public ByteBuf allocate(ByteBufAllocator allocator) {
        pressure = BufferMemory.pressure();
        int size = guess();
        backlog.readBegan(size);
        return allocator.ioBuffer(size);
    }

    @Override
    public int guess() {
        return Math.min(super.guess(), pressure.maxReadBytes());
    }

    @Override
    public boolean continueReading() {
        return pressure == Pressure.NONE && super.continueReading();
    }

    @Override
    public boolean continueReading(UncheckedBooleanSupplier maybeMore) {
        return pressure == Pressure.NONE
                && ((RecvByteBufAllocator.ExtendedHandle) delegate()).continueReading(maybeMore);
    }
}
