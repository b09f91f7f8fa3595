package dev.tailcut.live.server;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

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

    private final Function<ConfigFiles, ServeConfig> reader;
    private final Server server;
    private final ScheduledExecutorService thread =
            Executors.newSingleThreadScheduledExecutor(task -> new Thread(task, "tailcut-reload"));
    private ConfigFiles tried;
    private final WholeVersions versions;

    /** The sources are those from which the server's configuration was read. */
    public ConfigWatcher(Function<ConfigFiles, ServeConfig> reader, ConfigFiles sources, Server server) {
        this.reader = reader;
        this.server = server;
        tried = sources;
        versions = new WholeVersions(sources);
        if (!sources.isEmpty()) {
            awaitNextLook();
        }
    }

    @Override
    public synchronized void close() {
        thread.shutdown();
    }

    private synchronized void awaitNextLook() {
        if (!thread.isShutdown()) {
            thread.schedule(this::look, versions.nanosToNextLook(), NANOSECONDS);
        }
    }

    private void look() {
        ConfigFiles whole = versions.look(tried.reread(), System.nanoTime());
        if (whole != null && !whole.holdsTheSameAs(tried) && !thread.isShutdown()) {
            tried = whole.replay();
            server.metrics().countReload(reload());
        }
        awaitNextLook();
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
