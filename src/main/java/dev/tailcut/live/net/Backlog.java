package dev.tailcut.live.net;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufHolder;
import io.netty.channel.Channel;
import io.netty.channel.ChannelDuplexHandler;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelPromise;
import io.netty.channel.WriteBufferWaterMark;
import java.io.IOException;
import org.jspecify.annotations.Nullable;

/**
 * What one socket or HTTP/2 stream keeps waiting in memory. It charges that to {@link BufferMemory}, and under pressure
 * lowers the amount at which the channel stops being writable, and so at which its source stops being read. It
 * must go before TLS and the codecs.
 */
public final class Backlog extends ChannelDuplexHandler {
    /** What a paused HTTP/2 stream may hold: its first window. Wider ones have an allowance of their own. */
    private static final int WINDOW_BYTES = 64 * 1024;

    /** What a paused socket may hold: most of a TLS record. */
    private static final int RECORD_BYTES = 16 * 1024;

    /** Half of one read under pressure, so that a single unsent read pauses the source. */
    private static final WriteBufferWaterMark UNDER_PRESSURE =
            new WriteBufferWaterMark(Pressure.HIGH.maxReadBytes() / 4, Pressure.HIGH.maxReadBytes() / 2);

    /** For a stream, the backlog of its connection. */
    private final @Nullable Backlog connection;

    /** The charge while it is paused, for input that waits where it cannot be counted. */
    private final int unreadBytes;

    /** The charge for the rest of a read's buffer, which any unsent part of it pins. */
    private int pinnedBytes;

    private long unsentBytes;
    private boolean paused;
    private int undecodedBytes;
    private int readingBytes;
    private boolean closed;
    private long chargedBytes;
    private long streamsBytes;
    private boolean heldSinceAsked;

    private Backlog(@Nullable Backlog connection, int unreadBytes) {
        this.connection = connection;
        this.unreadBytes = unreadBytes;
    }

    public static Backlog ofSocket() {
        return new Backlog(null, RECORD_BYTES);
    }

    public static Backlog ofStreamIn(Channel connection) {
        return new Backlog(connection.pipeline().get(Backlog.class), WINDOW_BYTES);
    }

    /**
     * What a socket and all its streams hold, or 0 unless they have held something ever since the last call. So a
     * client whose small answer is just going out does not count as stalled. It must be called on the socket's loop.
     */
    public static long stalledBytesOf(Channel socket) {
        Backlog backlog = socket.pipeline().get(Backlog.class);
        if (backlog == null) {
            return 0;
        }
        boolean stalled = backlog.heldSinceAsked;
        backlog.heldSinceAsked = backlog.heldBytes() > 0;
        return stalled ? backlog.heldBytes() : 0;
    }

    /** Says how much memory the socket's decoder takes for input that it has not passed on. */
    public static void setUndecoded(Channel socket, int bytes) {
        Backlog backlog = socket.pipeline().get(Backlog.class);
        if (backlog != null) {
            backlog.undecodedBytes = bytes;
            backlog.recharge();
        }
    }

    /** Counts the buffer of a read until the read is over. With io_uring, thousands may be under way at once. */
    void readBegan(int bytes) {
        readingBytes = bytes;
        recharge();
    }

    @Override
    public void write(ChannelHandlerContext context, Object message, ChannelPromise promise) {
        Object content = message instanceof ByteBufHolder holder ? holder.content() : message;
        int size = content instanceof ByteBuf bytes ? bytes.readableBytes() : 0;
        if (size == 0) {
            context.write(message, promise);
            return;
        }
        var config = context.channel().config();
        var mark = BufferMemory.pressure() == Pressure.NONE ? WriteBufferWaterMark.DEFAULT : UNDER_PRESSURE;
        if (config.getWriteBufferHighWaterMark() != mark.high()) {
            config.setWriteBufferWaterMark(mark);
        }
        // A read is at most twice the high mark.
        pinnedBytes = 2 * mark.high();
        addUnsent(size);
        context.write(message, promise.unvoid().addListener(sent -> addUnsent(-size)));
    }

    /**
     * Once a peer has closed, Netty reads its socket to the end, paused or not, and on io_uring runs no timer
     * meanwhile. If memory is exhausted, only resetting the socket stops that.
     */
    @Override
    public void channelRead(ChannelHandlerContext context, Object message) {
        Channel channel = context.channel();
        boolean unwanted = connection == null && !channel.config().isAutoRead();
        context.fireChannelRead(message);
        if (unwanted && BufferMemory.pressure() == Pressure.EXHAUSTED) {
            BufferMemory.warnOfDropping();
            // Without the error, a body that ends with its connection would pass for whole.
            context.fireExceptionCaught(new IOException("no memory for the rest of its input"));
            Tls.reset(channel);
        }
    }

    @Override
    public void channelReadComplete(ChannelHandlerContext context) {
        readingBytes = 0;
        context.fireChannelReadComplete();
        noteReading(context);
    }

    @Override
    public void read(ChannelHandlerContext context) {
        noteReading(context);
        context.read();
    }

    @Override
    public void handlerRemoved(ChannelHandlerContext context) {
        closed = true;
        recharge();
    }

    private void noteReading(ChannelHandlerContext context) {
        paused = !context.channel().config().isAutoRead();
        recharge();
    }

    private void addUnsent(int bytes) {
        unsentBytes += bytes;
        recharge();
    }

    private void recharge() {
        long output = unsentBytes > 0 ? unsentBytes + pinnedBytes : 0;
        int input = readingBytes + undecodedBytes + (paused ? unreadBytes : 0);
        long change = (closed ? 0 : output + input) - chargedBytes;
        if (change != 0) {
            chargedBytes += change;
            BufferMemory.charge(change);
            if (connection != null) {
                connection.streamsBytes += change;
            }
            Backlog socket = connection == null ? this : connection;
            socket.heldSinceAsked &= socket.heldBytes() > 0;
        }
    }

    private long heldBytes() {
        return chargedBytes - readingBytes + streamsBytes;
    }
}
