package dev.tailcut;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static com.tngtech.archunit.library.dependencies.SlicesRuleDefinition.slices;
import static org.assertj.core.api.Assertions.assertThat;

import com.tngtech.archunit.core.domain.JavaClass;
import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import dev.tailcut.control.Controller;
import dev.tailcut.dispatch.Plan;
import dev.tailcut.proxy.exchange.Pool;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import org.jspecify.annotations.NullMarked;
import org.junit.jupiter.api.Test;

class ArchitectureTest {
    private static final JavaClasses CLASSES = new ClassFileImporter()
            .withImportOption(ImportOption.Predefined.DO_NOT_INCLUDE_TESTS)
            .importPackages("dev.tailcut");

    private static final Map<String, List<String>> MAY_USE = table("""
            dispatch
            stochastic
            background
            trace       background
            net
            plot
            fit         stochastic trace background
            queueing    stochastic background
            simulation  dispatch stochastic trace background
            planning    dispatch stochastic trace fit queueing simulation
            control     dispatch stochastic trace fit queueing simulation planning background
            routing
            proxy       dispatch trace net routing
            admin       dispatch stochastic trace simulation planning control proxy net
            testbed     stochastic net
            """);

    @Test
    void packagesUseOnlyWhatTheyMay() {
        for (JavaClass type : CLASSES) {
            String from = packageOf(type);
            if (Set.of("config", "cli").contains(from)) {
                continue;
            }
            assertThat(MAY_USE).containsKey(from);
            assertThat(type.getDirectDependenciesFromSelf())
                    .filteredOn(use -> use.getTargetClass().getPackageName().startsWith("dev.tailcut."))
                    .filteredOn(use -> !packageOf(use.getTargetClass()).equals(from))
                    .allMatch(use -> MAY_USE.get(from).contains(packageOf(use.getTargetClass())));
        }
    }

    @Test
    void packagesFormNoCycle() {
        slices().matching("dev.tailcut.(*)..").should().beFreeOfCycles().check(CLASSES);
    }

    @Test
    void theSchedulerHasNoClockThreadIoOrRandomSourceOfItsOwn() {
        noClasses()
                .that()
                .resideInAPackage("..dispatch..")
                .should()
                .dependOnClassesThat()
                .resideInAnyPackage("java.io..", "java.nio..", "java.net..", "java.time..", "java.util.concurrent..")
                .orShould()
                .dependOnClassesThat()
                .belongToAnyOf(System.class, Thread.class, java.util.Random.class, java.util.SplittableRandom.class)
                .orShould()
                .callMethod(Math.class, "random")
                .check(CLASSES);
    }

    @Test
    void onlyThePackagesWithSocketsKnowNetty() {
        noClasses()
                .that()
                .resideOutsideOfPackages("..proxy..", "..testbed..", "..net..")
                .should()
                .dependOnClassesThat()
                .resideInAPackage("io.netty..")
                .check(CLASSES);
    }

    @Test
    void theAdminPortChangesNothing() {
        noClasses()
                .that()
                .resideInAPackage("..admin..")
                .should()
                .callMethod(Pool.class, "steer", Plan.class, double.class)
                .orShould()
                .callMethod(Pool.class, "limit", int.class, int.class)
                .orShould()
                .callMethod(Pool.class, "setBackends", Map.class)
                .orShould()
                .callMethod(Controller.class, "tick", long.class)
                .check(CLASSES);
    }

    @Test
    void everyPackageIsCheckedForNulls() {
        assertThat(CLASSES).allMatch(type -> type.getPackage().isAnnotatedWith(NullMarked.class));
    }

    private static String packageOf(JavaClass type) {
        return type.getPackageName().split("\\.")[2];
    }

    private static Map<String, List<String>> table(String text) {
        var table = new TreeMap<String, List<String>>();
        text.lines()
                .map(line -> Arrays.asList(line.split(" +")))
                .forEach(row -> table.put(row.get(0), row.subList(1, row.size())));
        return table;
    }
}
