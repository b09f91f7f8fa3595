package dev.tailcut.live.net;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.netty.bootstrap.ServerBootstrap;
import io.netty.buffer.Unpooled;
import io.netty.channel.Channel;
import io.netty.channel.ChannelInitializer;
import io.netty.handler.codec.http.DefaultFullHttpResponse;
import io.netty.handler.codec.http.FullHttpResponse;
import io.netty.handler.codec.http.HttpMethod;
import io.netty.handler.codec.http.HttpResponseStatus;
import io.netty.handler.codec.http.HttpVersion;
import io.netty.handler.codec.http.QueryStringDecoder;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetSocketAddress;
import java.net.URI;
import java.net.URISyntaxException;
import java.time.Instant;
import java.util.Date;
import java.util.List;
import java.util.concurrent.Executor;
import org.jspecify.annotations.Nullable;

/** A read-only HTTP server on a loop of its own, for the admin port. Unlike the JDK's, it can share its port. */
public final class PageServer implements AutoCloseable {
    public static final String TEXT = "text/plain; charset=utf-8";

    public record Page(int status, String type, String body) {}

    /** Makes the page for a target. It may block. */
    public interface Pages {
        Page at(URI target) throws IOException;
    }

    private final Transport.Loops loops = Transport.NIO.start("tailcut-admin", 1);
    private final Channel listener;

    /**
     * @param shared whether other processes may listen on the same port
     * @param threads where pages are made
     */
    public PageServer(InetSocketAddress address, boolean shared, Pages pages, Executor threads) throws IOException {
        var server = new ServerBootstrap().group(loops.group()).childHandler(new ChannelInitializer<>() {
            @Override
            protected void initChannel(Channel client) {
                PageConnection.install(client, (method, target) -> respond(pages, method, target), threads);
            }
        });
        try {
            listener = shared ? Transport.NIO.listenShared(server, address) : Transport.NIO.listen(server, address);
        } catch (IOException e) {
            loops.stop();
            throw e;
        }
    }

    /** The decoded value of a key in the target's query, or null if the key is not there. */
    public static @Nullable String parameter(URI target, String key) {
        List<String> values = new QueryStringDecoder(target).parameters().get(key);
        return values == null ? null : values.get(0);
    }

    public int port() {
        return ((InetSocketAddress) listener.localAddress()).getPort();
    }

    /** Leaves the port to another process that listens on it, if there is one. */
    public void handOver() {
        if (SharedPort.handOver(List.of(listener))) {
            listener.close().awaitUninterruptibly();
        }
    }

    @Override
    public void close() {
        loops.stop();
    }

    private static FullHttpResponse respond(Pages pages, HttpMethod method, String target) {
        boolean reads = method.equals(HttpMethod.GET) || method.equals(HttpMethod.HEAD);
        Page page;
        try {
            page = reads ? pages.at(new URI(target)) : new Page(405, TEXT, "the admin port is read-only\n");
        } catch (URISyntaxException e) {
            page = new Page(400, TEXT, "the target is malformed\n");
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        byte[] body = page.body().getBytes(UTF_8);
        var response = new DefaultFullHttpResponse(
                HttpVersion.HTTP_1_1, HttpResponseStatus.valueOf(page.status()), Unpooled.wrappedBuffer(body));
        response.headers()
                .set("Date", Date.from(Instant.now()))
                .set("Content-Type", page.type())
                .setInt("Content-Length", body.length)
                .set("Cache-Control", "no-store")
                .set("Content-Security-Policy", "default-src 'self'")
                .set("X-Content-Type-Options", "nosniff");
        if (!reads) {
            response.headers().set("Allow", "GET, HEAD");
        }
        return response;
    }
}
