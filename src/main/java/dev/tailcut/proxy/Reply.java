package dev.tailcut.proxy;

import static io.netty.handler.codec.http.HttpHeaderNames.CONNECTION;
import static io.netty.handler.codec.http.HttpHeaderNames.CONTENT_LENGTH;
import static io.netty.handler.codec.http.HttpHeaderNames.CONTENT_TYPE;
import static io.netty.handler.codec.http.HttpHeaderNames.TRANSFER_ENCODING;
import static io.netty.handler.codec.http.HttpVersion.HTTP_1_1;
import static java.nio.charset.StandardCharsets.US_ASCII;

import io.netty.buffer.Unpooled;
import io.netty.channel.ChannelFutureListener;
import io.netty.channel.ChannelOption;
import io.netty.channel.socket.SocketChannel;
import io.netty.handler.codec.http.DefaultHttpResponse;
import io.netty.handler.codec.http.DefaultLastHttpContent;
import io.netty.handler.codec.http.HttpContent;
import io.netty.handler.codec.http.HttpHeaderValues;
import io.netty.handler.codec.http.HttpMethod;
import io.netty.handler.codec.http.HttpRequest;
import io.netty.handler.codec.http.HttpResponse;
import io.netty.handler.codec.http.HttpResponseStatus;
import io.netty.handler.codec.http.HttpUtil;
import io.netty.handler.codec.http.LastHttpContent;

/** Writes the response to one request, framed for what its client can read. */
final class Reply {
    private final ClientConnection client;
    private final SocketChannel channel;
    private final boolean http10;
    private final boolean answersHead;
    private boolean keepAlive;
    private boolean closeDelimited;
    private boolean ended;
    private long partsWritten;

    /** Reads the request before its hop-by-hop fields are removed. */
    Reply(ClientConnection client, HttpRequest request) {
        this.client = client;
        this.channel = client.channel();
        this.http10 = Heads.isHttp10(request);
        this.answersHead = request.method().equals(HttpMethod.HEAD);
        this.keepAlive = HttpUtil.isKeepAlive(request);
    }

    boolean hasBegun() {
        return partsWritten > 0;
    }

    boolean hasEnded() {
        return ended;
    }

    long partsWritten() {
        return partsWritten;
    }

    boolean isWritable() {
        return channel.isWritable();
    }

    void sendContinue() {
        sendInterim(new DefaultHttpResponse(HTTP_1_1, HttpResponseStatus.CONTINUE));
    }

    /** A hint is optional, so a client that is not reading gets none. HTTP/1.0 has no interim responses. */
    void sendHint(HttpResponse hint) {
        if (!http10 && channel.isWritable()) {
            Heads.rewriteForClient(hint);
            sendInterim(hint);
        }
    }

    /** Sends the 101, and leaves both connections to a tunnel. */
    void switchProtocols(HttpResponse head, SocketChannel backend) {
        ended = true;
        Heads.rewriteForClient(head);
        sendInterim(head);
        Tunnel.join(channel, backend);
    }

    void relayHead(HttpResponse head) {
        Heads.rewriteForClient(head);
        int status = head.status().code();
        boolean bodiless = answersHead || Heads.forbidsBody(status) || status == 205;
        if (!bodiless && !head.headers().contains(CONTENT_LENGTH)) {
            if (http10) {
                closeDelimited = true;
            } else {
                head.headers().set(TRANSFER_ENCODING, HttpHeaderValues.CHUNKED);
            }
        }
        writeHead(head);
    }

    /** Takes over the part's reference. */
    void relay(HttpContent part) {
        partsWritten++;
        channel.write(part);
        if (part instanceof LastHttpContent) {
            channel.flush();
            end();
        }
    }

    void flush() {
        channel.flush();
    }

    void refuse(Refusal refusal) {
        byte[] text = ("tailcut: " + refusal.reason() + "\n").getBytes(US_ASCII);
        var head = new DefaultHttpResponse(HTTP_1_1, refusal.status());
        head.headers().set(CONTENT_TYPE, "text/plain; charset=utf-8").setInt(CONTENT_LENGTH, text.length);
        keepAlive &= refusal.result() != Result.BAD_REQUEST;
        writeHead(head);
        relay(new DefaultLastHttpContent(Unpooled.wrappedBuffer(text)));
    }

    /** Ends a response that has begun in such a way that the client cannot take it for whole. */
    void cutShort() {
        keepAlive = false;
        if (closeDelimited && channel.isActive()) {
            // Here an orderly close would mean "complete".
            channel.config().setOption(ChannelOption.SO_LINGER, 0);
            channel.writeAndFlush(Unpooled.EMPTY_BUFFER).addListener(ChannelFutureListener.CLOSE);
        }
        end();
    }

    private void sendInterim(HttpResponse head) {
        channel.write(head);
        channel.writeAndFlush(LastHttpContent.EMPTY_LAST_CONTENT);
    }

    private void writeHead(HttpResponse head) {
        keepAlive &= !closeDelimited && client.canServeAnother();
        if (!keepAlive) {
            head.headers().set(CONNECTION, HttpHeaderValues.CLOSE);
        } else if (http10) {
            head.headers().set(CONNECTION, HttpHeaderValues.KEEP_ALIVE);
        }
        partsWritten++;
        channel.write(head);
    }

    private void end() {
        ended = true;
        client.replyEnded(keepAlive);
    }
}
