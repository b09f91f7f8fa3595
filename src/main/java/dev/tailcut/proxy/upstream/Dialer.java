package dev.tailcut.proxy.upstream;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import dev.tailcut.net.Transport;
import dev.tailcut.proxy.api.PoolSettings;
import dev.tailcut.proxy.backend.Backend;
import dev.tailcut.proxy.backend.Origin;
import io.netty.bootstrap.Bootstrap;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelInitializer;
import io.netty.channel.ChannelOption;
import io.netty.channel.EventLoop;
import io.netty.channel.socket.SocketChannel;
import io.netty.handler.ssl.ApplicationProtocolNames;
import io.netty.handler.ssl.SslHandler;
import io.netty.util.concurrent.Future;
import io.netty.util.concurrent.Promise;
import java.io.IOException;
import java.util.Objects;
import java.util.function.BiConsumer;
import javax.net.ssl.SSLException;

/** Opens one event loop's connections to backends, through TCP and TLS, within one time limit. */
public final class Dialer {
    private final EventLoop loop;
    private final Bootstrap bootstrap;

    public Dialer(EventLoop loop, Transport transport) {
        this.loop = loop;
        bootstrap = new Bootstrap()
                .group(loop)
                .channelFactory(transport.sockets())
                .disableResolver()
                .option(ChannelOption.CONNECT_TIMEOUT_MILLIS, 0)
                .option(ChannelOption.SO_KEEPALIVE, true)
                // A backend that refuses an upload may close on it. The refusal must still be read.
                .option(ChannelOption.AUTO_CLOSE, false);
    }

    EventLoop loop() {
        return loop;
    }

    /**
     * Connects to the backend. A failure or a cancellation closes the channel.
     *
     * @param install adds the protocol's handlers. For HTTP/2 they must complete the promise that they are given; for
     *     HTTP/1.1 the dialer does
     */
    Future<SocketChannel> dial(
            Backend backend,
            PoolSettings.Dialing how,
            boolean http2,
            BiConsumer<SocketChannel, Promise<SocketChannel>> install) {
        Promise<SocketChannel> ready = loop.newPromise();
        Origin origin = backend.origin();
        ChannelFuture connecting = bootstrap
                .clone()
                .handler(new ChannelInitializer<SocketChannel>() {
                    @Override
                    protected void initChannel(SocketChannel channel) {
                        if (origin.tls()) {
                            secure(
                                    channel,
                                    Objects.requireNonNull(how.tls())
                                            .newHandler(channel, origin.host(), origin.port(), http2),
                                    http2,
                                    ready);
                        }
                        install.accept(channel, ready);
                    }
                })
                .connect(backend.address());
        Future<?> timer = loop.schedule(
                () -> ready.tryFailure(new IOException("no connection within connect-timeout")),
                how.connectTimeout().toNanos(),
                NANOSECONDS);
        connecting.addListener(done -> {
            if (!done.isSuccess()) {
                ready.tryFailure(done.cause());
            } else if (!origin.tls() && !http2) {
                ready.trySuccess((SocketChannel) connecting.channel());
            } else {
                connecting
                        .channel()
                        .closeFuture()
                        .addListener(closed -> loop.execute(
                                () -> ready.tryFailure(new IOException("it closed during the handshake"))));
            }
        });
        return ready.addListener(done -> {
            timer.cancel(false);
            if (!done.isSuccess() && connecting.channel().isRegistered()) {
                connecting.channel().close();
            }
        });
    }

    private static void secure(SocketChannel channel, SslHandler tls, boolean http2, Promise<SocketChannel> ready) {
        tls.setHandshakeTimeoutMillis(0);
        channel.pipeline().addLast(tls);
        tls.handshakeFuture().addListener(shaken -> {
            if (!shaken.isSuccess()) {
                // Any other cause means that the connection itself failed, which is reported with a better reason.
                if (shaken.cause() instanceof SSLException) {
                    ready.tryFailure(shaken.cause());
                }
            } else if (!http2) {
                ready.trySuccess(channel);
            } else if (!ApplicationProtocolNames.HTTP_2.equals(tls.applicationProtocol())) {
                ready.tryFailure(new IOException("it does not offer HTTP/2"));
            }
        });
    }
}
