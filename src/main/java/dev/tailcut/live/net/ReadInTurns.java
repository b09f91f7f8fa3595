package dev.tailcut.live.net;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import io.netty.channel.Channel;
import io.netty.channel.ChannelHandler;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.channel.ChannelOutboundHandlerAdapter;
import io.netty.util.concurrent.EventExecutor;
import io.netty.util.concurrent.FastThreadLocal;
import java.util.ArrayDeque;
import java.util.Queue;

/**
 * Has the sockets of an event loop take turns to be read, a few at a time, between the loop's tasks and timers.
 *
 * <p>The epoll loop does this by itself. Netty's io_uring loop keeps reading for as long as reads complete, so many
 * fast streams could keep it from starting or ending a request for seconds. It also does all of a round's reads before
 * any of their writes, by which time a large round has left the processor's cache.
 */
final class ReadInTurns extends ChannelOutboundHandlerAdapter {
    /** A turn is dozens of small messages, or one socket's part of a large body. */
    private static final int TURN_BYTES = 64 * 1024;

    /** The sockets of this thread's loop that wait for their turn. Each is in it at most once. */
    private static final FastThreadLocal<Queue<ReadInTurns>> WAITING = new FastThreadLocal<>() {
        @Override
        protected Queue<ReadInTurns> initialValue() {
            return new ArrayDeque<>();
        }
    };

    private final Channel socket;
    private boolean waiting;

    /** Whether a handler has asked for the rest of a message while auto-read was off. That read must not be dropped. */
    private boolean demanded;

    private ReadInTurns(Channel socket) {
        this.socket = socket;
    }

    static <C extends Channel> C addTo(C socket) {
        socket.pipeline().addFirst(new ReadInTurns(socket));
        return socket;
    }

    /** Returns a handler for a listening channel, which adds this class's handler to each accepted socket. */
    static ChannelHandler addToAccepted() {
        return new ChannelInboundHandlerAdapter() {
            @Override
            public void channelRead(ChannelHandlerContext context, Object socket) {
                context.fireChannelRead(addTo((Channel) socket));
            }
        };
    }

    @Override
    public void read(ChannelHandlerContext context) {
        demanded |= !socket.config().isAutoRead();
        if (waiting) {
            return;
        }
        waiting = true;
        Queue<ReadInTurns> queue = WAITING.get();
        if (queue.isEmpty()) {
            EventExecutor loop = context.executor();
            loop.execute(() -> takeTurn(loop, queue));
        }
        queue.add(this);
    }

    private static void takeTurn(EventExecutor loop, Queue<ReadInTurns> queue) {
        for (int bytes = 0; bytes < TURN_BYTES && !queue.isEmpty(); ) {
            bytes += queue.remove().beginRead();
        }
        if (!queue.isEmpty()) {
            // Unlike a task, a timer that is due at once runs only after the loop's next round of I/O.
            loop.schedule(() -> takeTurn(loop, queue), 0, NANOSECONDS);
        }
    }

    /** Reads, unless that is no longer wanted. Returns the bytes to expect, judging by the socket's last reads. */
    @SuppressWarnings("deprecation") // Netty has no other name for the type that guesses.
    private int beginRead() {
        boolean wanted = socket.isOpen() && (demanded || socket.config().isAutoRead());
        waiting = false;
        demanded = false;
        if (!wanted) {
            return 0;
        }
        socket.unsafe().beginRead();
        return socket.unsafe().recvBufAllocHandle().guess();
    }
}
