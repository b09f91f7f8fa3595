package dev.tailcut.live.proxy.http;

import static io.netty.handler.codec.http.HttpHeaderNames.CONTENT_LENGTH;
import static java.nio.charset.StandardCharsets.US_ASCII;

import io.netty.buffer.Unpooled;
import io.netty.channel.ChannelHandlerContext;
import io.netty.handler.codec.http.HttpResponse;
import io.netty.handler.codec.http.HttpResponseStatus;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Writes responses to a client, and can send the opening bytes of one before it is known. */
public final class ResponseEncoder extends MessageEncoder<HttpResponse> {
    private static final String OPENING = "HTTP/1.1 ";

    private @Nullable ChannelHandlerContext context;
    private boolean answeringHead;
    private int sentAhead;

    public ResponseEncoder() {
        super(HttpResponse.class);
    }

    public void setAnsweringHead(boolean head) {
        answeringHead = head;
    }

    /** Between responses, sends one more of the bytes with which every response begins. False if none is left. */
    public boolean sendAhead() {
        if (sentAhead == OPENING.length()) {
            return false;
        }
        Objects.requireNonNull(context).writeAndFlush(Unpooled.copiedBuffer(OPENING, sentAhead++, 1, US_ASCII));
        return true;
    }

    @Override
    public void handlerAdded(ChannelHandlerContext added) {
        context = added;
    }

    @Override
    void addStartLine(Latin1Builder text, HttpResponse response) {
        HttpResponseStatus status = response.status();
        text.add(OPENING.substring(sentAhead)).add(status.codeAsText()).add(' ').add(status.reasonPhrase());
        sentAhead = 0;
    }

    @Override
    boolean prepare(HttpResponse response) {
        correctLength(response);
        return !Heads.lacksContent(response, answeringHead);
    }

    /** Corrects Content-Length for the statuses that have no content (RFC 9110 §8.6 and §15.3.6). */
    static void correctLength(HttpResponse response) {
        int status = response.status().code();
        if (status < 200 || status == 204) {
            response.headers().remove(CONTENT_LENGTH);
        } else if (status == 205) {
            response.headers().setInt(CONTENT_LENGTH, 0);
        }
    }
}
