package dev.tailcut.proxy;

import static java.nio.charset.StandardCharsets.US_ASCII;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.netty.channel.ChannelHandlerContext;
import io.netty.handler.codec.http.HttpResponse;
import io.netty.handler.codec.http.HttpResponseEncoder;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Writes responses to a client, and can send the opening bytes of one before it is known. */
final class ResponseEncoder extends HttpResponseEncoder {
    private static final byte[] OPENING = "HTTP/1.1 ".getBytes(US_ASCII);

    private @Nullable ChannelHandlerContext context;
    private boolean answeringHead;
    private int sentAhead;

    void setAnsweringHead(boolean head) {
        answeringHead = head;
    }

    /** Between responses, sends one more of the bytes with which every response begins. False if none is left. */
    boolean sendAhead() {
        if (sentAhead == OPENING.length) {
            return false;
        }
        Objects.requireNonNull(context).writeAndFlush(Unpooled.wrappedBuffer(OPENING, sentAhead++, 1));
        return true;
    }

    @Override
    public void handlerAdded(ChannelHandlerContext added) {
        context = added;
    }

    @Override
    protected void encodeInitialLine(ByteBuf out, HttpResponse response) throws Exception {
        super.encodeInitialLine(out, response);
        out.skipBytes(sentAhead);
        sentAhead = 0;
    }

    @Override
    protected boolean isContentAlwaysEmpty(HttpResponse response) {
        return answeringHead || response.status().code() < 200 || super.isContentAlwaysEmpty(response);
    }
}
