package dev.tailcut.live.proxy.upstream;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import dev.tailcut.live.net.Backlog;
import dev.tailcut.live.net.ClientTls;
import dev.tailcut.live.net.CloseNotify;
import dev.tailcut.live.net.Connector;
import dev.tailcut.live.net.ShortReads;
import dev.tailcut.live.net.Transport;
import dev.tailcut.live.proxy.api.PoolSettings;
import dev.tailcut.live.proxy.backend.Backend;
import dev.tailcut.live.proxy.backend.Origin;
import io.netty.channel.EventLoop;
import io.netty.channel.socket.DuplexChannel;
import io.netty.handler.ssl.ApplicationProtocolNames;
import io.netty.handler.ssl.SslHandler;
import io.netty.util.concurrent.Future;
import io.netty.util.concurrent.Promise;
import java.io.IOException;
import java.security.cert.CertificateException;
import java.util.Objects;
import java.util.function.BiConsumer;
import javax.net.ssl.SSLException;

/** Opens one event loop's connections to backends, through TCP and TLS, within one time limit. */
public final class Dialer {
    private final EventLoop loop;
    private final Transport transport;

    public Dialer(EventLoop loop, Transport transport) {
        this.loop = loop;
        this.transport = transport;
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
    Future<DuplexChannel> dial(
            Backend backend,
            PoolSettings.Dialing how,
            boolean http2,
            BiConsumer<DuplexChannel, Promise<DuplexChannel>> install) {
        Promise<DuplexChannel> ready = loop.newPromise();
        Origin origin = backend.origin();
        Future<DuplexChannel> connecting = Connector.connect(loop, transport, backend.address());
        Future<?> timer = loop.schedule(
                () -> ready.tryFailure(new IOException("no connection within connect-timeout")),
                how.connectTimeout().toNanos(),
                NANOSECONDS);
        connecting.addListener(done -> {
            if (!done.isSuccess()) {
                ready.tryFailure(done.cause());
                return;
            }
            DuplexChannel channel = connecting.getNow();
            Backlog backlog = Backlog.ofSocket();
            channel.pipeline().addLast(backlog);
            if (origin.tls()) {
                ClientTls tls = Objects.requireNonNull(how.tls());
                secure(channel, tls, origin, http2, ready);
            }
            install.accept(channel, ready);
            ShortReads.applyTo(channel, backlog);
            if (origin.tls() || http2) {
                channel.closeFuture()
                        .addListener(closed -> loop.execute(
                                () -> ready.tryFailure(new IOException("it closed during the handshake"))));
            } else {
                ready.trySuccess(channel);
            }
        });
        return ready.addListener(done -> {
            timer.cancel(false);
            if (!done.isSuccess() && !connecting.cancel(false) && connecting.isSuccess()) {
                connecting.getNow().close();
            }
        });
    }

    private static void secure(
            DuplexChannel channel, ClientTls rules, Origin origin, boolean http2, Promise<DuplexChannel> ready) {
        SslHandler tls = rules.newHandler(channel, origin.host(), origin.port(), http2);
        tls.setHandshakeTimeoutMillis(0);
        channel.pipeline().addLast(tls, CloseNotify.HANDLER);
        tls.handshakeFuture().addListener(shaken -> {
            if (!shaken.isSuccess()) {
                // Any other cause means that the connection itself failed, which is reported with a better reason.
                if (shaken.cause() instanceof SSLException) {
                    ready.tryFailure(shaken.cause());
                }
                return;
            }
            try {
                rules.checkName(tls);
            } catch (SSLException | CertificateException wrongName) {
                ready.tryFailure(wrongName);
                return;
            }
            if (!http2) {
                ready.trySuccess(channel);
            } else if (!ApplicationProtocolNames.HTTP_2.equals(tls.applicationProtocol())) {
                ready.tryFailure(new IOException("it does not offer HTTP/2"));
            }
        });
    }
}
