package dev.tailcut.cli;

import dev.tailcut.core.dispatch.EnumNames;
import dev.tailcut.files.keys.Key;
import dev.tailcut.files.yaml.ConfigException;
import dev.tailcut.files.yaml.ConfigFiles;
import dev.tailcut.files.yaml.Setting;
import dev.tailcut.live.config.ServeConfig;
import dev.tailcut.live.net.Addresses;
import dev.tailcut.live.server.ConfigWatcher;
import dev.tailcut.live.server.Server;
import dev.tailcut.live.server.WarmUp;
import java.io.IOException;
import java.nio.file.Path;
import java.security.Security;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import picocli.CommandLine.Command;
import picocli.CommandLine.IModelTransformer;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

@Command(
        name = "serve",
        description = "Run the proxy.",
        footer = "%nEach flag is also a key in the file, and a flag beats the file."
                + " Pools and routes need the file.%nDurations are written 250ms or 2s, and sizes 64KiB or 1GiB.",
        modelTransformer = ServeCommand.Keys.class)
final class ServeCommand implements Callable<Integer> {
    private static final List<Key> KEYS = List.of(Key.values());

    @Spec
    private CommandSpec command;

    @Option(
            names = {"-c", "--config"},
            paramLabel = "FILE",
            description = "A YAML configuration, which is reloaded when it changes.")
    private @Nullable Path option;

    @Parameters(arity = "0..1", paramLabel = "FILE", description = "The same as --config FILE.")
    private @Nullable Path operand;

    @Override
    public Integer call() throws IOException, InterruptedException {
        Path file = file();
        Setting flags = Flags.given(command, KEYS);
        Function<ConfigFiles, ServeConfig> reader = files -> ServeConfig.read(
                file == null ? flags : files.configuration(file), flags, files, Flags.warnings(command));
        var sources = new ConfigFiles(System.getenv());
        ServeConfig config = reader.apply(sources);
        // The JVM would keep every address for 30 s, whatever resolve-every says.
        Security.setProperty("networkaddress.cache.ttl", "0");
        Security.setProperty("networkaddress.cache.negative.ttl", "0");
        Logger log = LoggerFactory.getLogger("serve");
        Termination.onOutOfMemory();
        WarmUp.proxy(config.ports().transport());
        var server = new Server(config);
        var watcher = new ConfigWatcher(reader, sources, server);
        Runnable stop = () -> {
            watcher.close();
            log.info("draining");
            int cutOff = server.drain();
            server.close();
            log.info(
                    cutOff == 0 ? "stopped" : "stopped; {} connections outlasted drain-timeout and were closed",
                    cutOff);
        };
        Termination.onSignal(stop, () -> server.stopTimes().untilHalt());
        WarmUp.optimiseInBackground(config, server);
        List<String> addresses =
                server.addresses().stream().map(Addresses::format).toList();
        log.info(
                "listening on {}, {}admin on {}, {}, over {}",
                addresses.get(0),
                config.ports().secure() == null ? "" : "TLS on " + addresses.get(addresses.size() - 1) + ", ",
                Addresses.format(server.adminAddress()),
                CheckCommand.summary(config),
                EnumNames.of(server.transport()));
        Termination.fail(server.awaitFailure());
        return Termination.CANNOT_GO_ON;
    }

    private @Nullable Path file() {
        // A path folds the two slashes of a URL into one.
        if (operand != null && operand.toString().matches("(?i)(https?|unix):/.*")) {
            throw new ConfigException("give each backend its own --backend");
        }
        if (operand != null && option != null) {
            throw new ConfigException("the configuration is given twice; keep either FILE or --config FILE");
        }
        return operand != null ? operand : option;
    }

    static final class Keys implements IModelTransformer {
        @Override
        public CommandSpec transform(CommandSpec command) {
            return Flags.declare(command, KEYS);
        }
    }
}
