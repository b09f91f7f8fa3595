package dev.tailcut.cli;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import dev.tailcut.config.ConfigException;
import dev.tailcut.config.ServeConfig;
import dev.tailcut.config.Sources;
import java.io.IOException;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.function.Function;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Watches a configuration's files, certificates included, and gives the dispatcher each change that is valid. */
final class Reloader implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger("serve");
    private static final long PERIOD_MILLIS = 200;

    private final Function<Sources, ServeConfig> reader;
    private final Dispatcher dispatcher;
    private final ScheduledExecutorService thread =
            Executors.newSingleThreadScheduledExecutor(task -> new Thread(task, "tailcut-reload"));
    private Sources tried;
    private Sources seen;

    /** The sources are those from which the dispatcher's configuration was read. */
    Reloader(Function<Sources, ServeConfig> reader, Sources sources, Dispatcher dispatcher) {
        this.reader = reader;
        this.dispatcher = dispatcher;
        tried = sources;
        seen = sources;
        thread.scheduleWithFixedDelay(this::poll, PERIOD_MILLIS, PERIOD_MILLIS, MILLISECONDS);
    }

    @Override
    public void close() {
        thread.shutdown();
    }

    /** A change has to stand for a period, since the first half of a file that is being written may be valid too. */
    private void poll() {
        Sources now = tried.reread();
        boolean settled = now.holdsTheSameAs(seen);
        seen = now;
        if (settled && !now.holdsTheSameAs(tried)) {
            tried = new Sources(System.getenv());
            dispatcher.metrics().countReload(reload());
        }
    }

    private boolean reload() {
        try {
            dispatcher.apply(reader.apply(tried));
            LOG.info("reloaded the configuration");
            return true;
        } catch (ConfigException | IOException e) {
            LOG.error("keeping the old configuration: {}", e.getMessage());
        } catch (RuntimeException e) {
            // Left to escape, it would end the watch without a word.
            LOG.error("the reload failed", e);
        }
        return false;
    }
}
