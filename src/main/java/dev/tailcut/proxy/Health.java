package dev.tailcut.proxy;

import dev.tailcut.net.Addresses;
import dev.tailcut.trace.CopyTiming;
import io.netty.util.concurrent.GlobalEventExecutor;
import java.util.BitSet;
import java.util.function.BiConsumer;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Keeps copies away from backends that do not accept connections. Such a backend is always idle, so least-loaded
 * placement would otherwise try it first every time.
 *
 * <p>When all are down, all are tried: requests then fail at once, and succeed as soon as any backend is back.
 */
final class Health {
    private static final Logger LOG = LoggerFactory.getLogger("proxy");

    private final PoolSettings settings;
    private final BiConsumer<Integer, Boolean> setUsable;
    private final BitSet down = new BitSet();
    private final BitSet watched = new BitSet();

    Health(PoolSettings settings, BiConsumer<Integer, Boolean> setUsable) {
        this.settings = settings;
        this.setUsable = setUsable;
    }

    synchronized boolean isUp(int backend) {
        return !down.get(backend);
    }

    /** Returns true if the caller is now the one to check on the backend, until {@link #stillDown} says to stop. */
    synchronized boolean connectFailed(int backend, Throwable cause) {
        if (!down.get(backend)) {
            down.set(backend);
            if (allDown()) {
                down.stream().forEach(other -> setUsable.accept(other, true));
            } else {
                setUsable.accept(backend, false);
            }
            log(backend, "is down: " + cause.getMessage());
        }
        boolean unwatched = !watched.get(backend);
        watched.set(backend);
        return unwatched;
    }

    synchronized boolean stillDown(int backend) {
        watched.set(backend, down.get(backend));
        return down.get(backend);
    }

    synchronized void connected(int backend) {
        if (down.get(backend)) {
            boolean allWereDown = allDown();
            down.clear(backend);
            setUsable.accept(backend, true);
            if (allWereDown) {
                down.stream().forEach(other -> setUsable.accept(other, false));
            }
            log(backend, "is up");
        }
    }

    private boolean allDown() {
        return down.cardinality() == settings.backends().size();
    }

    /** Standard error can block, so the line is written off the event loop. */
    private void log(int backend, String news) {
        String address = Addresses.format(settings.backends().get(backend));
        GlobalEventExecutor.INSTANCE.execute(() -> LOG.info(
                "pool {}: backend {} ({}) {}", settings.name(), CopyTiming.backendName(backend), address, news));
    }
}
