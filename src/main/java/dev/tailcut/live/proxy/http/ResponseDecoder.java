package dev.tailcut.live.proxy.http;

import io.netty.channel.ChannelHandlerContext;
import io.netty.handler.codec.http.HttpMessage;
import io.netty.handler.codec.http.HttpResponse;
import io.netty.handler.codec.http.HttpResponseDecoder;

/** Reads a backend's responses, one request at a time. */
public final class ResponseDecoder extends HttpResponseDecoder {
    private boolean answeringHead;
    private boolean received;

    public ResponseDecoder(int maxHeadBytes) {
        super(DecoderLimits.of(maxHeadBytes));
    }

    /** Prepares for the next response, or for an idle spell, and resets {@link #hasReceivedBytes}. */
    public void expect(boolean responseToHead) {
        answeringHead = responseToHead;
        received = actualReadableBytes() > 0;
    }

    /** Whether any byte has come since {@link #expect}, or was left over then. */
    public boolean hasReceivedBytes() {
        return received;
    }

    @Override
    public void channelRead(ChannelHandlerContext context, Object bytes) throws Exception {
        received = true;
        // As in RequestDecoder, this bounds a buffer that never runs empty.
        discardSomeReadBytes();
        super.channelRead(context, bytes);
    }

    @Override
    protected boolean isContentAlwaysEmpty(HttpMessage message) {
        var response = (HttpResponse) message;
        int status = response.status().code();
        // A 205 has no content. Without a length it would be read until a close that a keep-alive server never sends.
        return answeringHead || Heads.forbidsBody(status) || (status == 205 && !Heads.isFramed(response));
    }
}
