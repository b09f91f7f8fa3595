package dev.tailcut.testbed;

import dev.tailcut.net.Transport;
import dev.tailcut.stochastic.KeyedRandom;
import dev.tailcut.stochastic.Processor;
import dev.tailcut.stochastic.Service;
import dev.tailcut.stochastic.SlowSpells;
import dev.tailcut.stochastic.Speeds;
import io.netty.bootstrap.ServerBootstrap;
import io.netty.channel.Channel;
import io.netty.channel.ChannelInitializer;
import io.netty.handler.codec.http.HttpRequest;
import io.netty.handler.codec.http.HttpServerCodec;
import io.netty.handler.codec.http.HttpServerExpectContinueHandler;
import io.netty.handler.codec.http.HttpServerKeepAliveHandler;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Synthetic backends on one thread. The copies of a request, recognised by their request id, draw the same request
 * class, so their times are correlated as the service says.
 */
public final class SyntheticTier implements AutoCloseable {
    /**
     * What to run.
     *
     * @param first the first backend's address; the others take the ports after it, or any free ones if its port is 0
     * @param cancels whether a backend stops working on a request whose connection closes
     * @param spells whether the backends have {@link SlowSpells}
     * @param shared whether a backend's workers share its speed
     */
    public record Settings(
            InetSocketAddress first,
            int count,
            int workers,
            Service service,
            boolean cancels,
            boolean spells,
            boolean shared,
            @Nullable Speeds speeds,
            long seed) {
        /** Settings for backends of constant speed, without slow spells or processor sharing. */
        public Settings(InetSocketAddress first, int count, int workers, Service service, boolean cancels) {
            this(first, count, workers, service, cancels, false, false, null, 1);
        }
    }

    private final Transport.Loops loops = Transport.EPOLL.start("tailcut-backends", 1);
    private final List<InetSocketAddress> addresses = new ArrayList<>();
    private final KeyedRandom random;
    private final Service.Sampler sampler;
    private final @Nullable SlowSpells spells;
    private final long startNanos = System.nanoTime();
    private long copies;

    /** Starts the backends, which are listening when this returns. */
    public SyntheticTier(Settings settings) throws IOException {
        random = new KeyedRandom(settings.seed());
        spells = settings.spells() ? TierPreset.spells(settings.seed()) : null;
        sampler = settings.service().sampler(random);
        try {
            for (int i = 0; i < settings.count(); i++) {
                int backend = i;
                int port =
                        settings.first().getPort() == 0 ? 0 : settings.first().getPort() + i;
                listen(
                        new InetSocketAddress(settings.first().getAddress(), port),
                        new SyntheticBackend(
                                "b" + (i + 1),
                                settings.workers(),
                                settings.cancels(),
                                new Processor<>(
                                        settings.shared(), settings.speeds(), new KeyedRandom(settings.seed() + 1 + i)),
                                request -> serviceTime(backend, request) * slowdown(backend)));
            }
        } catch (IOException e) {
            close();
            throw e;
        }
    }

    public List<InetSocketAddress> addresses() {
        return List.copyOf(addresses);
    }

    @Override
    public void close() {
        loops.stop();
    }

    private void listen(InetSocketAddress address, SyntheticBackend backend) throws IOException {
        var server = new ServerBootstrap().group(loops.group()).childHandler(new ChannelInitializer<>() {
            @Override
            protected void initChannel(Channel channel) {
                channel.pipeline()
                        .addLast(new HttpServerCodec(), new HttpServerKeepAliveHandler())
                        .addLast(new HttpServerExpectContinueHandler(), backend);
            }
        });
        int port =
                ((InetSocketAddress) loops.transport().listen(server, address).localAddress()).getPort();
        addresses.add(new InetSocketAddress(address.getAddress(), port));
    }

    private double slowdown(int backend) {
        return spells == null ? 1 : spells.slowdown(backend, (System.nanoTime() - startNanos) / 1e9);
    }

    private double serviceTime(int backend, HttpRequest request) {
        String id = request.headers().get("tailcut-request-id");
        random.jumpTo(id == null ? ++copies : id.hashCode(), 0);
        double shared = sampler.drawRequest();
        random.jumpTo(++copies, 1);
        return sampler.drawOn(backend, shared, Math.max(0, request.headers().getInt("tailcut-copy", 1) - 1));
    }
}
