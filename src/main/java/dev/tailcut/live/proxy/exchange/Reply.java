package dev.tailcut.live.proxy.exchange;

import static java.nio.charset.StandardCharsets.US_ASCII;

import dev.tailcut.core.kinds.Kind;
import dev.tailcut.live.proxy.api.AccessLog;
import dev.tailcut.live.proxy.api.ExplainingHeaders;
import dev.tailcut.live.proxy.api.Journey;
import dev.tailcut.live.proxy.api.Refusal;
import dev.tailcut.live.proxy.api.Result;
import dev.tailcut.live.proxy.http.Grpc;
import dev.tailcut.live.proxy.http.Heads;
import dev.tailcut.live.proxy.upstream.Link;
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
import java.util.concurrent.Future;
import org.jspecify.annotations.Nullable;

/** Writes the response to one request, and accounts for how it ended. */
public final class Reply {
    private final Client client;
    private final Channel channel;
    private final ActiveConfig config;
    private final Pool pool;
    private Kind kind;
    private final HttpRequest request;
    private final long startNanos;

    /** Null for a request that is refused before it has a pool. */
    private @Nullable Exchange exchange;

    private @Nullable Result result;
    private @Nullable Future<?> timer;

    /** Whether the head that was sent gives no length, so that trailers can follow at any point. */
    private boolean openEnded;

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
        startNanos = pool.nowNanos();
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

    void setExchange(Exchange exchange) {
        this.exchange = exchange;
    }

    /** Whether the access log or the client will be told of the request's journey. */
    boolean isExplained() {
        return config.accessLog() != null || config.settings().explainHeaders();
    }

    Kind kind() {
        return kind;
    }

    void setKind(Kind kind) {
        this.kind = kind;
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
        explain(head, null);
        sendInterim(head);
        Tunnel.join(client, backend, config);
    }

    void relayHead(HttpResponse head) {
        Heads.rewriteForClient(head);
        explain(head, null);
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
        String text = "tailcut: " + refusal.reason();
        if (hasBegun()) {
            breakOff(refusal.status(), text);
            return;
        }
        boolean grpc = Grpc.isCall(request);
        HttpResponse head =
                grpc ? Grpc.emptyResponse(request) : new DefaultHttpResponse(HttpVersion.HTTP_1_1, refusal.status());
        head.headers().set(HttpHeaderNames.DATE, DateFormatter.format(Date.from(Instant.now())));
        byte[] body = (grpc ? "" : text + "\n").getBytes(US_ASCII);
        if (grpc) {
            Grpc.setStatus(head.headers(), refusal.status(), text);
        } else {
            head.headers()
                    .set(HttpHeaderNames.CONTENT_TYPE, "text/plain; charset=utf-8")
                    .setInt(HttpHeaderNames.CONTENT_LENGTH, body.length);
        }
        explain(head, refusal);
        writeHead(head, grpc, refusal.result() == Result.BAD_REQUEST);
        relay(new DefaultLastHttpContent(Unpooled.wrappedBuffer(body)));
    }

    void cutShort() {
        if (!ended) {
            refuse(Refusal.BROKE_OFF);
        }
    }

    /** Has the timer cancelled when the response ends. */
    void cancelAtEnd(Future<?> timer) {
        this.timer = timer;
    }

    void abandon() {
        report(Result.CLIENT_LEFT);
        end();
    }

    /** Ends a response that has begun. A gRPC client is told why, in the trailers that it waits for. */
    private void breakOff(HttpResponseStatus error, String text) {
        if (status == 200 && openEnded && Grpc.isCall(request) && Grpc.expectsTrailers(request)) {
            var last = new DefaultLastHttpContent(Unpooled.EMPTY_BUFFER);
            Grpc.setStatus(last.trailingHeaders(), error, text);
            relay(last);
        } else {
            end();
            client.cutShort();
        }
    }

    private void explain(HttpResponse head, @Nullable Refusal refusal) {
        if (config.settings().explainHeaders()) {
            ExplainingHeaders.addTo(head, journey(), refusal);
            if (exchange != null) {
                head.headers().set(Heads.REQUEST_ID, exchange.id());
            }
        }
    }

    private Journey journey() {
        long now = pool.nowNanos();
        return exchange == null ? Journey.nowhere(startNanos, now) : exchange.journey(startNanos, now);
    }

    private void sendInterim(HttpResponse head) {
        channel.write(head);
        channel.writeAndFlush(LastHttpContent.EMPTY_LAST_CONTENT);
    }

    private void writeHead(HttpResponse head, boolean lengthUnknown, boolean last) {
        client.frame(head, lengthUnknown, last);
        openEnded = lengthUnknown;
        status = head.status().code();
        partsWritten++;
        channel.write(head);
    }

    private void end() {
        if (timer != null) {
            timer.cancel(false);
        }
        AccessLog log = config.accessLog();
        if (log != null && !ended) {
            log.add(
                    request,
                    client.peer(),
                    pool.settings().name(),
                    kind.name(),
                    status,
                    bytes,
                    journey(),
                    Objects.requireNonNull(result));
        }
        ended = true;
    }
}
