package dev.tailcut.proxy.exchange;

import static java.nio.charset.StandardCharsets.US_ASCII;

import dev.tailcut.kinds.Kind;
import dev.tailcut.proxy.api.AccessLog;
import dev.tailcut.proxy.api.Refusal;
import dev.tailcut.proxy.api.Result;
import dev.tailcut.proxy.http.Heads;
import dev.tailcut.proxy.upstream.Link;
import io.netty.buffer.Unpooled;
import io.netty.channel.Channel;
import io.netty.handler.codec.DateFormatter;
import io.netty.handler.codec.http.DefaultHttpResponse;
import io.netty.handler.codec.http.DefaultLastHttpContent;
import io.netty.handler.codec.http.HttpContent;
import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpMethod;
import io.netty.handler.codec.http.HttpRequest;
import io.netty.handler.codec.http.HttpResponse;
import io.netty.handler.codec.http.HttpResponseStatus;
import io.netty.handler.codec.http.HttpVersion;
import io.netty.handler.codec.http.LastHttpContent;
import java.time.Instant;
import java.util.Date;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Writes the response to one request, and accounts for how it ended. */
public final class Reply {
    private final Client client;
    private final Channel channel;
    private final ActiveConfig config;
    private final Pool pool;
    private final Kind kind;
    private final HttpRequest request;
    private final long startNanos = System.nanoTime();
    private @Nullable Result result;
    private boolean ended;
    private int status;
    private long partsWritten;
    private long bytes;

    Reply(Client client, HttpRequest request, ActiveConfig config, Pool pool, Kind kind) {
        this.kind = kind;
        this.client = client;
        this.channel = client.channel();
        this.request = request;
        this.config = config;
        this.pool = pool;
    }

    public boolean hasBegun() {
        return partsWritten > 0;
    }

    public boolean hasEnded() {
        return ended;
    }

    public long partsWritten() {
        return partsWritten;
    }

    Kind kind() {
        return kind;
    }

    /** The status that the client was sent, or 0 if it has been sent none. */
    int status() {
        return status;
    }

    boolean isWritable() {
        return channel.isWritable();
    }

    /** Counts how the request ended. Only the first call counts, and it must come before the response ends. */
    void report(Result how) {
        if (result == null) {
            result = how;
            pool.observer().requestEnded(how);
        }
    }

    void sendContinue() {
        sendInterim(new DefaultHttpResponse(HttpVersion.HTTP_1_1, HttpResponseStatus.CONTINUE));
    }

    /** A hint is optional, so a client that is not reading gets none. HTTP/1.0 has no interim responses. */
    void sendHint(HttpResponse hint) {
        if (!Heads.isHttp10(request) && channel.isWritable()) {
            Heads.rewriteForClient(hint);
            sendInterim(hint);
        }
    }

    /** Sends the 101, and leaves both connections to a tunnel. Only HTTP/1.1 has upgrades, on either side. */
    void switchProtocols(HttpResponse head, Link backend) {
        status = head.status().code();
        end();
        Heads.rewriteForClient(head);
        sendInterim(head);
        Tunnel.join(client, backend, config);
    }

    void relayHead(HttpResponse head) {
        Heads.rewriteForClient(head);
        boolean bodiless = Heads.lacksContent(head, request.method().equals(HttpMethod.HEAD));
        writeHead(head, !bodiless && !head.headers().contains(HttpHeaderNames.CONTENT_LENGTH), false);
    }

    /** Takes over the part's reference. */
    void relay(HttpContent part) {
        partsWritten++;
        bytes += part.content().readableBytes();
        if (part instanceof LastHttpContent) {
            end();
            client.replyEnded(channel.writeAndFlush(part), config.settings().streamTimeout());
        } else {
            channel.write(part);
        }
    }

    void flush() {
        channel.flush();
    }

    /** Answers with the refusal, or cuts the response short if it has already begun. */
    void refuse(Refusal refusal) {
        report(refusal.result());
        if (refusal.limit() != null) {
            pool.observer().limitHit(refusal.limit());
        }
        if (hasBegun()) {
            cutShort();
            return;
        }
        byte[] text = ("tailcut: " + refusal.reason() + "\n").getBytes(US_ASCII);
        var head = new DefaultHttpResponse(HttpVersion.HTTP_1_1, refusal.status());
        head.headers()
                .set(HttpHeaderNames.DATE, DateFormatter.format(Date.from(Instant.now())))
                .set(HttpHeaderNames.CONTENT_TYPE, "text/plain; charset=utf-8")
                .setInt(HttpHeaderNames.CONTENT_LENGTH, text.length);
        writeHead(head, false, refusal.result() == Result.BAD_REQUEST);
        relay(new DefaultLastHttpContent(Unpooled.wrappedBuffer(text)));
    }

    void cutShort() {
        if (!ended) {
            report(Result.CUT_SHORT);
            end();
            client.cutShort();
        }
    }

    void abandon() {
        report(Result.CLIENT_LEFT);
        end();
    }

    private void sendInterim(HttpResponse head) {
        channel.write(head);
        channel.writeAndFlush(LastHttpContent.EMPTY_LAST_CONTENT);
    }

    private void writeHead(HttpResponse head, boolean lengthUnknown, boolean last) {
        client.frame(head, lengthUnknown, last);
        status = head.status().code();
        partsWritten++;
        channel.write(head);
    }

    private void end() {
        AccessLog log = config.accessLog();
        if (log != null && !ended) {
            log.add(
                    request,
                    client.peer(),
                    pool.settings().name(),
                    kind.name(),
                    status,
                    bytes,
                    System.nanoTime() - startNanos,
                    Objects.requireNonNull(result));
        }
        ended = true;
    }
}
