// Stands in for the parts of HiGHS that highs.cmake leaves out. Only an option or a kind of model that stardisc never
// uses leads to one, such as presolve or an integer variable.
#include <cstdio>
#include <cstdlib>

#include "io/Filereader.h"
#include "ipm/IpxWrapper.h"
#include "mip/HighsMipSolver.h"
#include "pdlp/CupdlpWrapper.h"
#include "pdlp/HiPdlpWrapper.h"
#include "presolve/ICrash.h"
#include "presolve/ICrashX.h"
#include "presolve/PresolveComponent.h"
#include "qpsolver/QpAsmWrapper.h"

#define OMITTED                                                                                        \
  {                                                                                                    \
    std::fprintf(stderr, "this HiGHS has only the simplex solver, and not %s\n", __PRETTY_FUNCTION__); \
    std::abort();                                                                                      \
  }

HighsStatus solveLpIpx(HighsLpSolverObject&) OMITTED
HighsStatus solveLpHipo(HighsLpSolverObject&) OMITTED
HighsStatus solveLpCupdlp(HighsLpSolverObject&) OMITTED
HighsStatus solveLpHiPdlp(HighsLpSolverObject&) OMITTED
HighsStatus solveQpAsm(HighsQpSolverObject&) OMITTED
HighsStatus solveQpHipo(HighsQpSolverObject&) OMITTED
HighsStatus callCrossover(const HighsOptions&, const HighsLp&, HighsBasis&, HighsSolution&, HighsModelStatus&, HighsInfo&,
                          HighsCallback&) OMITTED
HighsStatus callICrash(const HighsLp&, const ICrashOptions&, ICrashInfo&) OMITTED
bool parseICrashStrategy(const std::string&, ICrashStrategy&) OMITTED

struct HighsMipSolverData {};
HighsMipSolver::HighsMipSolver(HighsCallback&, const HighsOptions&, const HighsLp&, const HighsSolution&, bool, HighsInt) OMITTED
HighsMipSolver::~HighsMipSolver() OMITTED
void HighsMipSolver::run() OMITTED
void HighsMipSolver::runMipPresolve(HighsInt) OMITTED
void HighsMipSolver::setProfiling(HighsProfiling*) OMITTED
const HighsLp& HighsMipSolver::getPresolvedModel() const OMITTED
HighsPresolveStatus HighsMipSolver::getPresolveStatus() const OMITTED
presolve::HighsPostsolveStack HighsMipSolver::getPostsolveStack() const OMITTED

HighsStatus PresolveComponent::init(const HighsLp&, HighsTimer&, bool) OMITTED
HighsPresolveStatus PresolveComponent::run() OMITTED
// Every change of a model calls this.
void PresolveComponent::clear() { data_.clear(); }

Filereader* Filereader::getFilereader(const HighsLogOptions&, const std::string&) OMITTED
void interpretFilereaderRetcode(const HighsLogOptions&, const std::string&, FilereaderRetcode) OMITTED
std::string extractModelName(const std::string&) OMITTED
