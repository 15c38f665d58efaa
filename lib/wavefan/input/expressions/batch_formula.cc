#include <wavefan/input/expressions/batch_formula.h>

#include <bit>
#include <muParser.h>

namespace wavefan
{
namespace
{
Pack as_number(const Mask<Pack> &truth)
{
  return select(truth, Pack(1.), Pack(0.));
}

Pack raised(const Pack &x, const Pack &y)
{
  if (all_of(y == 2.))
    return x * x;
  return Pack([&](const auto lane) {
    return y[lane] == 2 ? x[lane] * x[lane] : std::pow(x[lane], y[lane]);
  });
}

void apply_operator(const mu::ECmdCode code, const std::span<Pack> left,
                    const std::span<const Pack> right)
{
  const auto apply = [&](const auto operation) {
    std::ranges::transform(left, right, left.begin(), operation);
  };
  const auto compare = [&](const auto relation) {
    apply([=](const Pack &a, const Pack &b) { return as_number(relation(a, b)); });
  };
  switch (code) {
  case mu::cmADD:
    return apply(std::plus());
  case mu::cmSUB:
    return apply(std::minus());
  case mu::cmMUL:
    return apply(std::multiplies());
  case mu::cmDIV:
    return apply(std::divides());
  case mu::cmPOW:
    return apply(raised);
  case mu::cmLT:
    return compare(std::less());
  case mu::cmGT:
    return compare(std::greater());
  case mu::cmLE:
    return compare(std::less_equal());
  case mu::cmGE:
    return compare(std::greater_equal());
  case mu::cmEQ:
    return compare(std::equal_to());
  case mu::cmNEQ:
    return compare(std::not_equal_to());
  case mu::cmLAND:
    return compare([](const Pack &a, const Pack &b) { return a != 0. && b != 0.; });
  case mu::cmLOR:
    return compare([](const Pack &a, const Pack &b) { return a != 0. || b != 0.; });
  default:
    throw std::logic_error("muparser has an instruction that wavefan does not know");
  }
}

/// The result replaces the first argument. Functions have five at most, or else any number.
template <std::size_t n = 1>
void call(const mu::SToken &token, const Batch arguments)
{
  if (token.Fun.argc < 0)
    for (std::size_t i = 0; i < arguments.size; ++i) {
      const std::vector<double> values = vector_of(arguments, i);
      arguments(0, i) = token.Fun.cb.call_multfun(values.data(), int(values.size()));
    }
  else if (token.Fun.argc == int(n))
    for (std::size_t i = 0; i < arguments.size; ++i)
      arguments(0, i) = [&]<std::size_t... k>(std::index_sequence<k...>)
      {
        return token.Fun.cb.call_fun<n>(arguments(k, i)...);
      }
  (std::make_index_sequence<n>());
  else if constexpr (n < 5) call<n + 1>(token, arguments);
}

bool reads_variable(const mu::SToken &token)
{
  return token.Cmd == mu::cmVAR || token.Cmd == mu::cmVARMUL ||
         (token.Cmd >= mu::cmVARPOW2 && token.Cmd <= mu::cmVARPOW4);
}
} // namespace

BatchFormula::BatchFormula(const mu::Parser &parser, const ComponentOf &component_of)
{
  // Both branches of a ? b : c are taken.
  std::size_t n_pushes = 0;
  for (const mu::SToken *token = parser.GetByteCode().GetBase(); token->Cmd != mu::cmEND; ++token) {
    if (token->Cmd != mu::cmIF && token->Cmd != mu::cmELSE)
      program_.push_back({token, reads_variable(*token) ? component_of(token->Val.ptr) : 0});
    n_pushes += reads_variable(*token) || token->Cmd == mu::cmVAL ? 1 : 0;
  }
  stack_ = PackBuffer(n_pushes);
}

void BatchFormula::evaluate(const ConstPackBatch variables, const std::span<Pack> result) const
{
  stack_.resize(result.size());
  std::size_t height = 0;
  for (const Instruction &instruction : program_)
    height = carry_out(instruction, variables, height);
  std::ranges::copy(stack_[0], result.begin());
}

void BatchFormula::call_with_memos(const Instruction &instruction, const std::span<double> values)
{
  constexpr unsigned n_bits = 9;
  const auto function = [&callback = instruction.token->Fun.cb](const double x) {
    return callback.call_fun<1>(x);
  };
  std::vector<Memo> &memos = instruction.memos;
  if (memos.empty())
    memos.assign(1U << n_bits, {0, function(0)});

  for (double &value : values) {
    const auto argument = std::bit_cast<std::uint64_t>(value);
    Memo &memo = memos[(argument * 0x9e3779b97f4a7c15U) >> (64 - n_bits)];
    if (memo.argument != argument)
      memo = {argument, function(value)};
    value = memo.result;
  }
}

std::size_t BatchFormula::carry_out(const Instruction &instruction, const ConstPackBatch variables,
                                    const std::size_t height) const
{
  const mu::SToken &token = *instruction.token;
  const auto push = [&](const auto value_of) {
    std::ranges::transform(variables[instruction.component], stack_[height].begin(), value_of);
    return height + 1;
  };
  switch (token.Cmd) {
  case mu::cmVAL:
    return push([value = token.Val.data2](const Pack &) { return Pack(value); });
  case mu::cmVAR:
    return push(std::identity());
  case mu::cmVARPOW2:
    return push([](const Pack &x) { return x * x; });
  case mu::cmVARPOW3:
    return push([](const Pack &x) { return x * x * x; });
  case mu::cmVARPOW4:
    return push([](const Pack &x) { return x * x * x * x; });
  case mu::cmVARMUL:
    return push([a = token.Val.data, b = token.Val.data2](const Pack &x) { return a * x + b; });
  case mu::cmFUNC: {
    const std::size_t n = std::abs(token.Fun.argc);
    if (token.Fun.argc == 1)
      call_with_memos(instruction, Batch(stack_)[height - 1]);
    else
      call(token, stack_.slice(height - n, n));
    return height - n + 1;
  }
  case mu::cmENDIF:
    for (std::size_t i = 0; i < stack_.size; ++i)
      stack_(height - 3, i) =
          select(stack_(height - 3, i) != 0., stack_(height - 2, i), stack_(height - 1, i));
    return height - 2;
  default:
    apply_operator(token.Cmd, stack_[height - 2], stack_[height - 1]);
    return height - 1;
  }
}
} // namespace wavefan
