package dev.tailcut.live.server;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import dev.tailcut.files.yaml.ConfigException;
import dev.tailcut.files.yaml.ConfigFiles;
import dev.tailcut.live.config.ServeConfig;
import java.io.IOException;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.function.Function;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Watches a configuration's files, certificates included, and gives the server each change that is valid. */
public final class ConfigWatcher implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger("serve");
    private static final long PERIOD_MILLIS = 200;

    private final Function<ConfigFiles, ServeConfig> reader;
    private final Server server;
    private final ScheduledExecutorService thread =
            Executors.newSingleThreadScheduledExecutor(task -> new Thread(task, "tailcut-reload"));
    private ConfigFiles tried;
    private ConfigFiles seen;

    /** The sources are those from which the server's configuration was read. */
    public ConfigWatcher(Function<ConfigFiles, ServeConfig> reader, ConfigFiles sources, Server server) {
        this.reader = reader;
        this.server = server;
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
        ConfigFiles now = tried.reread();
        boolean settled = now.holdsTheSameAs(seen);
        seen = now;
        if (settled && !now.holdsTheSameAs(tried)) {
            tried = new ConfigFiles(System.getenv());
            server.metrics().countReload(reload());
        }
    }

    private boolean reload() {
        try {
            server.apply(reader.apply(tried));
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
