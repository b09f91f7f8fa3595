package dev.tailcut.cli;

import dev.tailcut.config.ConfigFiles;
import dev.tailcut.config.ServeConfig;
import dev.tailcut.config.Setting;
import dev.tailcut.planning.PlanSpace;
import java.nio.file.Path;
import java.util.Map;
import java.util.stream.Collectors;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

@Command(name = "check", description = "Validate a configuration, without resolving names or opening ports.")
final class CheckCommand implements Runnable {
    @Spec
    private CommandSpec command;

    @Parameters(paramLabel = "FILE", description = "A YAML configuration for serve.")
    private Path file;

    @Override
    public void run() {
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
