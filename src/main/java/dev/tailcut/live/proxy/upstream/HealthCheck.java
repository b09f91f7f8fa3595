package dev.tailcut.live.proxy.upstream;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import dev.tailcut.live.net.Connector;
import dev.tailcut.live.proxy.api.PoolSettings;
import dev.tailcut.live.proxy.backend.Backend;
import io.netty.channel.EventLoop;
import io.netty.handler.codec.http.DefaultHttpRequest;
import io.netty.handler.codec.http.HttpContent;
import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpMethod;
import io.netty.handler.codec.http.HttpResponse;
import io.netty.handler.codec.http.HttpVersion;
import io.netty.handler.codec.http.LastHttpContent;
import io.netty.util.concurrent.Future;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * One check of a backend, on a connection of its own and outside its slots. An active check is a GET that must give 2xx
 * or 3xx. Without active checks, only ejected and silent backends are checked: one that refused has only to accept a
 * connection, and one that is silent to give any response to {@code OPTIONS *}.
 */
final class HealthCheck implements Link.Listener {
    private final PoolConnections pool;
    private final Backend backend;
    private final PoolSettings.Checks checks;
    private @Nullable Link link;
    private @Nullable Future<?> timer;
    private boolean done;

    private HealthCheck(PoolConnections pool, Backend backend) {
        this.pool = pool;
        this.backend = backend;
        checks = pool.settings().checks();
    }

    static void start(PoolConnections pool, Backend backend, Dialer dialer, int maxHeadBytes) {
        var check = new HealthCheck(pool, backend);
        Future<Link> opening = BackendConnections.singleUse(pool, backend, dialer, maxHeadBytes)
                .open(false, null);
        opening.addListener(opened -> {
            if (opened.isSuccess()) {
                check.ask(opening.getNow(), dialer.loop());
            } else if (opened.cause() instanceof Connector.LocalFailure) {
                // tailcut's own lack of a descriptor says nothing of the backend.
                pool.health().checkNotMade(backend);
                pool.health().checkEnded(backend, pool.nowNanos());
            } else {
                check.end(String.valueOf(opened.cause().getMessage()));
            }
        });
    }

    private void ask(Link opened, EventLoop loop) {
        link = opened;
        String path = checks.path();
        if (path == null && backend.downReason() != Backend.DownReason.SILENT && !backend.isSuspect()) {
            end(null);
            return;
        }
        var head = new DefaultHttpRequest(
                HttpVersion.HTTP_1_1, path == null ? HttpMethod.OPTIONS : HttpMethod.GET, path == null ? "*" : path);
        head.headers()
                .set(
                        HttpHeaderNames.HOST,
                        Objects.requireNonNullElse(
                                checks.host(), backend.origin().authority()))
                .set(HttpHeaderNames.USER_AGENT, "tailcut-health");
        long timeLimit =
                Math.max(checks.interval().toNanos(), checks.stallTimeout().toNanos());
        timer = loop.schedule(() -> end("no answer in time"), timeLimit, NANOSECONDS);
        opened.attach(this, false);
        opened.channel().write(head);
        opened.channel().writeAndFlush(LastHttpContent.EMPTY_LAST_CONTENT);
    }

    @Override
    public void onHead(HttpResponse head) {
        int status = head.status().code();
        if (status >= 200) {
            pool.health().answeredCheck(backend, pool.nowNanos());
            report(status < 400 ? null : "status " + status);
        }
    }

    /** The body is read to its end, so that the backend's log shows no aborted request. */
    @Override
    public void onContent(HttpContent part) {
        part.release();
        if (done && part instanceof LastHttpContent) {
            end(null);
        }
    }

    @Override
    public void onBroken(Link.Loss loss) {
        end("the connection broke");
    }

    private void report(@Nullable String problem) {
        if (!done) {
            done = true;
            if (checks.path() != null) {
                pool.health().checked(backend, problem);
            }
            pool.health().checkEnded(backend, pool.nowNanos());
        }
    }

    private void end(@Nullable String problem) {
        report(problem);
        if (timer != null) {
            timer.cancel(false);
        }
        if (link != null) {
            link.release(false, true);
        }
    }
}
