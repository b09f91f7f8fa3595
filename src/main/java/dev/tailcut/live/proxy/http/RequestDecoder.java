package dev.tailcut.live.proxy.http;

import dev.tailcut.live.net.Backlog;
import dev.tailcut.live.net.BufferMemory;
import dev.tailcut.live.net.Pressure;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.netty.channel.ChannelHandlerContext;
import io.netty.handler.codec.DecoderException;
import io.netty.handler.codec.DecoderResult;
import io.netty.handler.codec.http.HttpRequest;
import io.netty.handler.codec.http.HttpRequestDecoder;
import io.netty.handler.codec.http.LastHttpContent;
import io.netty.util.ByteProcessor;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Reads a client's requests, and can be paused between any two messages.
 *
 * <p>While it is paused, bytes stay undecoded in its buffer. That one mechanism orders pipelined requests, slows an
 * upload to its backend's pace, and keeps the first bytes of a tunnel from being read as HTTP. The socket is still
 * read, up to a bound, so that a client who leaves is noticed.
 */
public final class RequestDecoder extends HttpRequestDecoder {
    /** How much is read while paused. It is one full read, and bounds the memory that a waiting client can take. */
    private static final int READ_AHEAD_BYTES = 64 * 1024;

    private @Nullable ChannelHandlerContext context;
    private boolean paused;
    private boolean catchingUp;
    private boolean inHead = true;
    private boolean withinHead;
    private boolean folded;

    /** How much of an unfinished head has been decoded into fields. */
    private int headBytes;

    private int chargedBytes;

    public RequestDecoder(int maxHeadBytes) {
        super(DecoderLimits.of(maxHeadBytes));
    }

    public void setPaused(boolean pause) {
        boolean resuming = paused && !pause;
        paused = pause;
        if (resuming && !catchingUp && actualReadableBytes() > 0) {
            // Deferred, because the caller may be handling a message from this very decoder.
            catchingUp = true;
            Objects.requireNonNull(context).executor().execute(this::catchUp);
        }
    }

    /** Whether everything received has been decoded, so that no message can come until the client sends more. */
    public boolean needsInput() {
        return !paused && !catchingUp;
    }

    /** Whether a head has begun and not ended. Empty lines between requests do not begin one. */
    public boolean isWithinHead() {
        return withinHead;
    }

    @Override
    public void handlerAdded(ChannelHandlerContext added) {
        context = added;
    }

    @Override
    protected void decode(ChannelHandlerContext ctx, ByteBuf in, List<Object> out) throws Exception {
        if (paused) {
            return;
        }
        int start = in.readerIndex();
        withinHead |= inHead && in.forEachByte(ByteProcessor.FIND_NON_CRLF) >= 0;
        super.decode(ctx, in, out);
        folded |= inHead && hasIndentedLine(in, start, in.readerIndex());
        for (int i = 0; i < out.size(); i++) {
            if (out.get(i) instanceof HttpRequest head && folded) {
                head.setDecoderResult(DecoderResult.failure(new DecoderException("obsolete line folding")));
            }
            inHead = out.get(i) instanceof LastHttpContent;
            withinHead = false;
        }
        headBytes = withinHead ? headBytes + in.readerIndex() - start : 0;
    }

    /** Emits nothing for a message that the close cut short. The connection handles the close itself. */
    @Override
    protected void decodeLast(ChannelHandlerContext ctx, ByteBuf in, List<Object> out) {}

    /** Unlike Netty, does not read again after a read that gave no message, which would defeat the read-ahead bound. */
    @Override
    public void channelReadComplete(ChannelHandlerContext ctx) {
        ctx.fireChannelReadComplete();
    }

    @Override
    public void channelRead(ChannelHandlerContext ctx, Object bytes) throws Exception {
        // Netty does this only after a read, when unsent parts of the body still share the buffer and forbid it. A
        // buffer that never ran empty would then grow by every byte of the body.
        discardSomeReadBytes();
        super.channelRead(ctx, bytes);
        ctx.channel().config().setAutoRead(!paused || mayReadAhead());
        charge(
                ctx,
                ctx.isRemoved()
                        ? 0
                        : headBytes
                                + (actualReadableBytes() > 0 ? internalBuffer().capacity() : 0));
    }

    @Override
    protected void handlerRemoved0(ChannelHandlerContext ctx) throws Exception {
        charge(ctx, 0);
        super.handlerRemoved0(ctx);
    }

    /** Netty would drop the buffer at a half-close, and with it the pipelined requests that are still to be served. */
    @Override
    public void userEventTriggered(ChannelHandlerContext ctx, Object event) {
        ctx.fireUserEventTriggered(event);
    }

    private boolean mayReadAhead() {
        int held = actualReadableBytes();
        return held == 0 || (held < READ_AHEAD_BYTES && BufferMemory.pressure() == Pressure.NONE);
    }

    private void charge(ChannelHandlerContext ctx, int bytes) {
        if (bytes != chargedBytes) {
            chargedBytes = bytes;
            Backlog.setUndecoded(ctx.channel(), bytes);
        }
    }

    private void catchUp() {
        ChannelHandlerContext ctx = Objects.requireNonNull(context);
        catchingUp = false;
        if (!paused && !ctx.isRemoved() && ctx.channel().isActive()) {
            try {
                channelRead(ctx, Unpooled.EMPTY_BUFFER);
                channelReadComplete(ctx);
            } catch (Exception e) {
                ctx.fireExceptionCaught(e);
            }
        }
    }

    /**
     * Detects obsolete line folding. Netty unfolds it, but servers disagree on it, so it is refused (RFC 9112 §5.2).
     */
    private static boolean hasIndentedLine(ByteBuf bytes, int start, int end) {
        for (int line = start; line < end; ) {
            byte first = bytes.getByte(line);
            if (first == ' ' || first == '\t') {
                return true;
            }
            int feed = bytes.indexOf(line, end, (byte) '\n');
            line = feed < 0 ? end : feed + 1;
        }
        return false;
    }
}
