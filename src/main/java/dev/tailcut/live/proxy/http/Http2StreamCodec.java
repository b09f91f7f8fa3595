package dev.tailcut.live.proxy.http;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.netty.channel.ChannelDuplexHandler;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelPromise;
import io.netty.handler.codec.DecoderResult;
import io.netty.handler.codec.http.DefaultHttpContent;
import io.netty.handler.codec.http.DefaultHttpRequest;
import io.netty.handler.codec.http.DefaultLastHttpContent;
import io.netty.handler.codec.http.EmptyHttpHeaders;
import io.netty.handler.codec.http.HttpContent;
import io.netty.handler.codec.http.HttpHeaders;
import io.netty.handler.codec.http.HttpMessage;
import io.netty.handler.codec.http.HttpMethod;
import io.netty.handler.codec.http.HttpObject;
import io.netty.handler.codec.http.HttpRequest;
import io.netty.handler.codec.http.HttpResponse;
import io.netty.handler.codec.http.HttpUtil;
import io.netty.handler.codec.http.LastHttpContent;
import io.netty.handler.codec.http2.DefaultHttp2DataFrame;
import io.netty.handler.codec.http2.DefaultHttp2HeadersFrame;
import io.netty.handler.codec.http2.Http2DataFrame;
import io.netty.handler.codec.http2.Http2Headers;
import io.netty.handler.codec.http2.Http2HeadersFrame;
import io.netty.util.ReferenceCountUtil;
import java.io.IOException;
import org.jspecify.annotations.Nullable;

/** Makes an HTTP/2 stream, on either side, take and give the messages that the HTTP/1.1 codecs do. */
public final class Http2StreamCodec extends ChannelDuplexHandler {
    private final boolean fromClient;
    private final boolean tls;
    private final JoinedWrites joined = new JoinedWrites();
    private boolean headRequest;
    private boolean readingBody;
    private boolean owesContent;
    private boolean interim;
    private boolean dropsContent;

    /** A head waits for what follows it, so that a message without a body is a single frame. */
    private @Nullable Http2Headers heldHead;

    private Http2StreamCodec(boolean fromClient, boolean tls) {
        this.fromClient = fromClient;
        this.tls = tls;
    }

    public static Http2StreamCodec fromClient() {
        return new Http2StreamCodec(true, false);
    }

    public static Http2StreamCodec toBackend(boolean tls) {
        return new Http2StreamCodec(false, tls);
    }

    @Override
    public void channelRead(ChannelHandlerContext context, Object frame) {
        if (frame instanceof Http2HeadersFrame headers && !readingBody) {
            HttpMessage head = readHead(headers);
            context.fireChannelRead(head);
            if (headers.isEndStream()) {
                end(context, LastHttpContent.EMPTY_LAST_CONTENT);
            }
        } else if (frame instanceof Http2HeadersFrame trailers) {
            end(context, readTrailers(trailers));
        } else if (frame instanceof Http2DataFrame data) {
            owesContent &= !data.content().isReadable();
            if (data.isEndStream()) {
                end(context, new DefaultLastHttpContent(data.content()));
            } else {
                context.fireChannelRead(new DefaultHttpContent(data.content()));
            }
        } else {
            ReferenceCountUtil.release(frame);
        }
    }

    @Override
    public void write(ChannelHandlerContext context, Object message, ChannelPromise promise) {
        if (message instanceof HttpRequest request) {
            headRequest = request.method().equals(HttpMethod.HEAD);
            heldHead = Http2Heads.of(request, tls);
            promise.trySuccess();
        } else if (message instanceof HttpResponse response) {
            interim = response.status().code() < 200;
            dropsContent = Heads.lacksContent(response, headRequest);
            heldHead = Http2Heads.of(response);
            promise.trySuccess();
        } else if (message instanceof HttpContent part) {
            writeContent(context, part, promise);
        } else {
            sendJoined(context);
            context.write(message, promise);
        }
    }

    @Override
    public void flush(ChannelHandlerContext context) {
        sendHead(context, false, context.newPromise());
        sendJoined(context);
        context.flush();
    }

    @Override
    public void handlerRemoved(ChannelHandlerContext context) {
        joined.take().release();
    }

    private void writeContent(ChannelHandlerContext context, HttpContent part, ChannelPromise promise) {
        boolean last = part instanceof LastHttpContent && !interim;
        HttpHeaders trailers = part instanceof LastHttpContent end ? end.trailingHeaders() : EmptyHttpHeaders.INSTANCE;
        ByteBuf content = part.content();
        if (dropsContent || !content.isReadable()) {
            content.release();
            content = Unpooled.EMPTY_BUFFER;
        }
        if (heldHead != null && !content.isReadable() && trailers.isEmpty()) {
            sendHead(context, last, promise);
            return;
        }
        sendHead(context, false, context.newPromise());
        if (!(part instanceof LastHttpContent) && content.readableBytes() <= JoinedWrites.MAX_PIECE_BYTES) {
            join(context, content);
            promise.trySuccess();
            return;
        }
        sendJoined(context);
        if (trailers.isEmpty()) {
            context.write(new DefaultHttp2DataFrame(content, last), promise);
        } else {
            context.write(new DefaultHttp2DataFrame(content, false));
            context.write(new DefaultHttp2HeadersFrame(Http2Heads.ofTrailers(trailers), true), promise);
        }
    }

    private void join(ChannelHandlerContext context, ByteBuf content) {
        if (content.isReadable()) {
            joined.buffer(context.alloc(), content.readableBytes()).writeBytes(content);
        }
        content.release();
        if (joined.isFull()) {
            sendJoined(context);
        }
    }

    private void sendJoined(ChannelHandlerContext context) {
        if (!joined.isEmpty()) {
            context.write(new DefaultHttp2DataFrame(joined.take(), false));
        }
    }

    private void sendHead(ChannelHandlerContext context, boolean last, ChannelPromise promise) {
        Http2Headers head = heldHead;
        heldHead = null;
        if (head != null) {
            context.write(new DefaultHttp2HeadersFrame(head, last), promise);
        }
    }

    private HttpMessage readHead(Http2HeadersFrame frame) {
        try {
            if (fromClient) {
                readingBody = true;
                HttpRequest request = Http2Heads.request(frame.headers(), frame.isEndStream());
                headRequest = request.method().equals(HttpMethod.HEAD);
                return request;
            }
            HttpResponse response = Http2Heads.response(frame.headers());
            readingBody = response.status().code() >= 200;
            // Netty holds a body to its length, but lets a response have none at all, in case it answers HEAD.
            owesContent = !headRequest
                    && !Heads.forbidsBody(response.status().code())
                    && HttpUtil.getContentLength(response, 0L) > 0;
            return response;
        } catch (IllegalArgumentException malformed) {
            return failed(new DefaultHttpRequest(Http2Heads.VERSION, HttpMethod.GET, "/"), malformed);
        }
    }

    private static LastHttpContent readTrailers(Http2HeadersFrame frame) {
        try {
            return Http2Heads.trailers(frame.headers());
        } catch (IllegalArgumentException malformed) {
            return failed(new DefaultLastHttpContent(Unpooled.EMPTY_BUFFER), malformed);
        }
    }

    private void end(ChannelHandlerContext context, LastHttpContent last) {
        if (owesContent) {
            last.release();
            context.fireExceptionCaught(new IOException("the response lacks its body"));
        } else {
            context.fireChannelRead(last);
        }
    }

    private static <T extends HttpObject> T failed(T message, Throwable cause) {
        message.setDecoderResult(DecoderResult.failure(cause));
        return message;
    }
}
