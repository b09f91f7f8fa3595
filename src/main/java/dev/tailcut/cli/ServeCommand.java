package dev.tailcut.cli;

import dev.tailcut.config.Key;
import dev.tailcut.config.ServeConfig;
import dev.tailcut.config.Setting;
import dev.tailcut.config.YamlFile;
import dev.tailcut.net.Addresses;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import picocli.CommandLine.Command;
import picocli.CommandLine.IModelTransformer;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

@Command(
        name = "serve",
        description = "Run the proxy.",
        footer = "%nEach flag is also a key in the file, and a flag beats the file. Durations are written 250ms or 2s.",
        modelTransformer = ServeCommand.Keys.class)
final class ServeCommand implements Callable<Integer> {
    private static final List<Key> KEYS = List.of(Key.values());

    @Spec
    private CommandSpec command;

    @Option(
            names = {"-c", "--config"},
            paramLabel = "FILE",
            description = "A YAML configuration.")
    private @Nullable Path file;

    @Override
    public Integer call() throws IOException, InterruptedException {
        Setting flags = Flags.given(command, KEYS);
        ServeConfig config = ServeConfig.read(
                file == null ? flags : YamlFile.read(file).overriddenBy(flags), Flags.warnings(command));
        Logger log = LoggerFactory.getLogger("serve");
        WarmUp.run();
        var dispatcher = new Dispatcher(config);
        Termination.onSignal(() -> {
            log.info("draining");
            int cutOff = dispatcher.drain();
            dispatcher.close();
            log.info(
                    cutOff == 0 ? "stopped" : "stopped; {} connections outlasted drain-timeout and were closed",
                    cutOff);
        });
        log.info(
                "listening on {}, admin on {}, {} backends, plan {}",
                Addresses.format(dispatcher.address()),
                Addresses.format(dispatcher.adminAddress()),
                config.pool().backends().size(),
                dispatcher.view().state().verdict().plan().label());
        return Termination.await();
    }

    static final class Keys implements IModelTransformer {
        @Override
        public CommandSpec transform(CommandSpec command) {
            return Flags.declare(command, KEYS);
        }
    }
}
