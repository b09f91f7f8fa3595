package dev.tailcut.live.proxy.upstream;

import static java.nio.charset.StandardCharsets.US_ASCII;

import dev.tailcut.live.proxy.http.Grpc;
import io.netty.buffer.Unpooled;
import io.netty.channel.ChannelDuplexHandler;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelPromise;
import io.netty.handler.codec.DateFormatter;
import io.netty.handler.codec.http.DefaultHttpHeaders;
import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpResponseStatus;
import io.netty.handler.codec.http2.DefaultHttp2DataFrame;
import io.netty.handler.codec.http2.DefaultHttp2Headers;
import io.netty.handler.codec.http2.DefaultHttp2HeadersFrame;
import io.netty.handler.codec.http2.Http2Error;
import io.netty.handler.codec.http2.Http2Headers;
import io.netty.handler.codec.http2.Http2HeadersFrame;
import io.netty.handler.codec.http2.Http2ResetFrame;
import io.netty.util.ReferenceCountUtil;
import java.time.Instant;
import java.util.Date;
import java.util.Set;

/**
 * Answers 431 for an HTTP/2 backend that cannot take a request's head, as an HTTP/1.1 backend would itself. Otherwise a
 * client's large head would look like the backend's failure.
 *
 * <p>A head over the limit that the backend has declared is not sent. Many backends declare none, and instead reset the
 * stream or drop the connection; if the head is large, the errors that they use for this are read the same way.
 */
final class HeadSizeGuard extends ChannelDuplexHandler {
    /** What HTTP/2 adds to the size of each field (RFC 9113 §6.5.2). */
    private static final int FIELD_OVERHEAD = 32;

    /** No common server refuses a smaller head. */
    private static final int LARGE_HEAD_BYTES = 8 * 1024;

    private static final Set<Long> SIZE_ERRORS = Set.of(
            Http2Error.ENHANCE_YOUR_CALM.code(),
            Http2Error.COMPRESSION_ERROR.code(),
            Http2Error.FRAME_SIZE_ERROR.code(),
            Http2Error.PROTOCOL_ERROR.code());

    private static final String MESSAGE = "tailcut: the head is too large for the backend";

    private final Http2Session session;
    private CharSequence requestType = "";
    private long headBytes;
    private boolean withheld;
    private boolean answered;
    private long resetCode;

    HeadSizeGuard(Http2Session session) {
        this.session = session;
    }

    @Override
    public void write(ChannelHandlerContext context, Object frame, ChannelPromise promise) {
        if (headBytes == 0 && frame instanceof Http2HeadersFrame head) {
            for (var field : head.headers()) {
                headBytes += field.getKey().length() + field.getValue().length() + FIELD_OVERHEAD;
            }
            requestType = head.headers().get(HttpHeaderNames.CONTENT_TYPE, "");
            withheld = headBytes > session.maxRequestHeadBytes();
            if (withheld) {
                context.executor().execute(() -> refuse(context));
            }
        }
        if (withheld) {
            ReferenceCountUtil.release(frame);
            promise.trySuccess();
        } else {
            context.write(frame, promise);
        }
    }

    @Override
    public void channelRead(ChannelHandlerContext context, Object frame) {
        answered |= frame instanceof Http2HeadersFrame;
        context.fireChannelRead(frame);
    }

    @Override
    public void userEventTriggered(ChannelHandlerContext context, Object event) {
        if (event instanceof Http2ResetFrame reset) {
            resetCode = reset.errorCode();
        }
        context.fireUserEventTriggered(event);
    }

    @Override
    public void channelInactive(ChannelHandlerContext context) {
        if (headBytes > LARGE_HEAD_BYTES
                && (SIZE_ERRORS.contains(resetCode) || SIZE_ERRORS.contains(session.goAwayCode()))) {
            refuse(context);
        }
        context.fireChannelInactive();
    }

    private void refuse(ChannelHandlerContext context) {
        if (answered || context.isRemoved()) {
            return;
        }
        answered = true;
        HttpResponseStatus status = HttpResponseStatus.REQUEST_HEADER_FIELDS_TOO_LARGE;
        Http2Headers head = new DefaultHttp2Headers()
                .status(status.codeAsText())
                .set(HttpHeaderNames.DATE, DateFormatter.format(Date.from(Instant.now())));
        if (Grpc.isType(requestType)) {
            // A gRPC client reads a bare 431 as UNKNOWN, and takes a status of gRPC's own before it.
            var fields = new DefaultHttpHeaders().set(HttpHeaderNames.CONTENT_TYPE, requestType);
            Grpc.setStatus(fields, status, MESSAGE);
            fields.forEach(field -> head.set(field.getKey(), field.getValue()));
            context.fireChannelRead(new DefaultHttp2HeadersFrame(head, true));
        } else {
            byte[] body = (MESSAGE + "\n").getBytes(US_ASCII);
            head.set(HttpHeaderNames.CONTENT_TYPE, "text/plain; charset=utf-8")
                    .setInt(HttpHeaderNames.CONTENT_LENGTH, body.length);
            context.fireChannelRead(new DefaultHttp2HeadersFrame(head));
            context.fireChannelRead(new DefaultHttp2DataFrame(Unpooled.wrappedBuffer(body), true));
        }
        context.fireChannelReadComplete();
    }
}
