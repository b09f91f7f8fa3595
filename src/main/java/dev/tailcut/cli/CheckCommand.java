package dev.tailcut.cli;

import dev.tailcut.files.yaml.ConfigException;
import dev.tailcut.files.yaml.ConfigFiles;
import dev.tailcut.files.yaml.Setting;
import dev.tailcut.live.config.ServeConfig;
import dev.tailcut.model.planning.search.PlanSpace;
import java.nio.file.Path;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

@Command(name = "check", description = "Validate a configuration, without resolving names or opening ports.")
final class CheckCommand implements Runnable {
    @Spec
    private CommandSpec command;

    @Parameters(arity = "0..1", paramLabel = "FILE", description = "A YAML configuration for serve.")
    private @Nullable Path operand;

    @Option(
            names = {"-c", "--config"},
            paramLabel = "FILE",
            description = "The same, as serve takes it.")
    private @Nullable Path option;

    @Override
    public void run() {
        if ((operand == null) == (option == null)) {
            throw new ConfigException("give one configuration to check, as FILE or as --config FILE");
        }
        Path file = Objects.requireNonNull(operand != null ? operand : option);
        var sources = new ConfigFiles(System.getenv());
        ServeConfig config = ServeConfig.read(
                sources.configuration(file), Setting.of("", Map.of()), sources, Flags.warnings(command));
        command.commandLine().getOut().printf("%s is valid: %s%n", file, summary(config));
    }

    static String summary(ServeConfig config) {
        return config.pools().stream()
                .map(pool -> {
                    PlanSpace plans = pool.control().plans();
                    return (config.pools().size() > 1 ? "pool " + pool.name() + ": " : "")
                            + pool.backends().size() + " backends, plan "
                            + (plans.isFixed()
                                    ? plans.initialPlan().label()
                                    : "chosen for " + pool.control().objective().label());
                })
                .collect(Collectors.joining("; "));
    }
}
