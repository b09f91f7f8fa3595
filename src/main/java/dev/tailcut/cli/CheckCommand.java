package dev.tailcut.cli;

import dev.tailcut.config.ServeConfig;
import dev.tailcut.config.YamlFile;
import dev.tailcut.planning.PlanSpace;
import java.nio.file.Path;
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
        ServeConfig config = ServeConfig.read(YamlFile.read(file), Flags.warnings(command));
        PlanSpace plans = config.control().plans();
        String plan = plans.isFixed()
                ? plans.initialPlan().label()
                : "chosen for " + config.control().objective().label();
        command.commandLine()
                .getOut()
                .printf(
                        "%s is valid: %d backends, plan %s%n",
                        file, config.pool().backends().size(), plan);
    }
}
