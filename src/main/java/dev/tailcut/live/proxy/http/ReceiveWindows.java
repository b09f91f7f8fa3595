package dev.tailcut.live.proxy.http;

import static java.util.concurrent.TimeUnit.SECONDS;

import dev.tailcut.live.net.Backlog;
import dev.tailcut.live.net.BufferMemory;
import dev.tailcut.live.net.Pressure;
import io.netty.channel.ChannelHandler;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.handler.codec.http2.DefaultHttp2WindowUpdateFrame;
import io.netty.handler.codec.http2.Http2CodecUtil;
import io.netty.handler.codec.http2.Http2DataFrame;
import io.netty.handler.codec.http2.Http2Exception;
import io.netty.handler.codec.http2.Http2FrameCodec;
import io.netty.handler.codec.http2.Http2Stream;
import io.netty.handler.codec.http2.Http2StreamChannel;
import java.util.concurrent.atomic.AtomicLong;

/**
 * The flow-control windows of one HTTP/2 connection's streams.
 *
 * <p>A stream moves at most a window in each round trip, and a window is also what it may leave in memory when its
 * destination stalls. So each starts at the protocol's 64 KiB, and only one that moves quickly is given more, out of an
 * allowance for the connection and another for the process. It gives that back when it closes.
 */
public final class ReceiveWindows {
    private static final int FIRST_WINDOW = Http2CodecUtil.DEFAULT_WINDOW_SIZE;

    /** At a round trip of 50 ms this carries 40 to 80 MiB a second, as HTTP/1.1 does. */
    private static final int MAX_WINDOW = 4 << 20;

    /** Two steps, and so two round trips, reach the largest window. */
    private static final int GROWTH = 8;

    /** A stream that takes longer over half a window is not held back by it, at any round trip on Earth. */
    private static final long QUICK_NANOS = SECONDS.toNanos(1);

    /** Enough for several quick streams, and it keeps one peer from taking all that the process has. */
    private static final int CONNECTION_ALLOWANCE = 4 * MAX_WINDOW;

    /** What is left for the whole process: at most 16 streams' worth, and a quarter of the memory for buffers. */
    private static final AtomicLong PROCESS_ALLOWANCE =
            new AtomicLong(Math.min(16L * MAX_WINDOW, BufferMemory.limitBytes() / 4));

    /** A step takes at most a quarter of what either allowance has left, so that later streams still get some. */
    private static final int SHARES = 4;

    private final Http2FrameCodec codec;
    private int allowance = CONNECTION_ALLOWANCE;

    public ReceiveWindows(Http2FrameCodec codec) {
        this.codec = codec;
    }

    /**
     * Makes the connection's window larger than all its streams' windows can be together, so that a stream which is not
     * being read blocks no other. It is doubled because Netty renews a window only when half of it is used.
     */
    public static void widenConnection(ChannelHandlerContext connection, int streams) {
        connection.writeAndFlush(
                new DefaultHttp2WindowUpdateFrame(2 * (streams * FIRST_WINDOW + CONNECTION_ALLOWANCE)));
    }

    /** Makes the handler that goes first in a stream's pipeline. It brings the stream's {@link Backlog} with it. */
    public ChannelHandler newHandler() {
        return new StreamWindow();
    }

    private final class StreamWindow extends ChannelInboundHandlerAdapter {
        private int window = FIRST_WINDOW;

        /** The bytes that have been passed on since {@link #countingSinceNanos}. */
        private int passed;

        private long countingSinceNanos;

        @Override
        public void handlerAdded(ChannelHandlerContext context) {
            context.pipeline().addFirst(Backlog.ofStreamIn(context.channel().parent()));
        }

        @Override
        public void channelRead(ChannelHandlerContext context, Object frame) throws Http2Exception {
            if (frame instanceof Http2DataFrame data && !data.isEndStream() && window < MAX_WINDOW) {
                count((Http2StreamChannel) context.channel(), data.initialFlowControlledBytes());
            }
            context.fireChannelRead(frame);
        }

        @Override
        public void channelInactive(ChannelHandlerContext context) {
            if (window > FIRST_WINDOW) {
                allowance += window - FIRST_WINDOW;
                PROCESS_ALLOWANCE.addAndGet(window - FIRST_WINDOW);
            }
            context.fireChannelInactive();
        }

        private void count(Http2StreamChannel channel, int bytes) throws Http2Exception {
            if (passed == 0) {
                countingSinceNanos = System.nanoTime();
            }
            passed += bytes;
            if (passed >= window / 2) {
                passed = 0;
                if (System.nanoTime() - countingSinceNanos < QUICK_NANOS && BufferMemory.pressure() == Pressure.NONE) {
                    grow(channel);
                }
            }
        }

        private void grow(Http2StreamChannel channel) throws Http2Exception {
            Http2Stream stream = codec.connection().stream(channel.stream().id());
            if (stream == null || !stream.state().remoteSideOpen()) {
                return;
            }
            int wanted = Math.min(Math.min(GROWTH * window, MAX_WINDOW) - window, allowance / SHARES);
            long left = PROCESS_ALLOWANCE.getAndUpdate(before -> before - Math.min(wanted, before / SHARES));
            int granted = (int) Math.min(wanted, left / SHARES);
            allowance -= granted;
            window += granted;
            codec.connection().local().flowController().incrementWindowSize(stream, granted);
            channel.parent().flush();
        }
    }
}
